// Settings and gems that a Rails app usually has only in development.
import type { Setting } from '../framework';

export const settings: Setting[] = [
  {
    name: 'verbose query logs',
    remedy: 'config.active_record.verbose_query_logs = false',
    beneath: /^ActiveRecord::\w+Subscriber#(log_query_source|query_source_location) /,
  },
  {
    name: 'verbose enqueue logs',
    remedy: 'config.active_job.verbose_enqueue_logs = false',
    beneath: /^ActiveJob::\w+Subscriber#(log_enqueue_source|enqueue_source_location) /,
  },
  {
    name: 'verbose redirect logs',
    remedy: 'config.action_dispatch.verbose_redirect_logs = false',
    beneath: /^Action\w+::\w+Subscriber#redirect_source_location /,
  },
  {
    name: 'debug logging',
    remedy: 'config.log_level = :info',
    beneath: /^(ActiveRecord::\w+Subscriber#sql|ActionView::\w+Subscriber#render_(partial|collection)) /,
  },
  {
    name: 'query log tags',
    remedy: 'config.active_record.query_log_tags_enabled = false',
    beneath: /^ActiveRecord::QueryLogs\.call /,
  },
  {
    name: 'the check for pending migrations',
    remedy: 'config.active_record.migration_error = false',
    beneath: /^ActiveRecord::Migration::CheckPending#(build_watcher|call) /,
  },
  {
    name: 'the file watcher',
    remedy: 'config.enable_reloading = false',
    beneath: /\/active_support\/(evented_)?file_update_checker\.rb$/,
  },
  {
    name: 'server timing',
    remedy: 'config.server_timing = false',
    beneath: /\/action_dispatch\/middleware\/server_timing\.rb$/,
  },
  { name: 'web-console', remedy: 'a bundle without web-console', gems: ['web-console', 'bindex'] },
  { name: 'better_errors', remedy: 'a bundle without better_errors', gems: ['better_errors', 'binding_of_caller'] },
  { name: 'Bullet', remedy: 'Bullet.enable = false', gems: ['bullet', 'uniform_notifier'] },
  { name: 'rack-mini-profiler', remedy: 'Rack::MiniProfiler.config.enabled = false', gems: ['rack-mini-profiler'] },
];
