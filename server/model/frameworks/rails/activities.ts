// What Rails is doing, in a Rails developer's words.
import type { Activity } from '../framework';

export const activities: Activity[] = [
  { name: 'compiling templates', method: /^ActionView::Template#compile$/ },
  {
    name: 'building SQL',
    method: /^ActiveRecord::.*#(to_sql_and_binds|association_scope|target_scope|relation)$/,
    path: /\/(arel\/|active_record\/(relation\/(query_methods|spawn_methods|merger)|associations\/association_scope)\.rb)/,
  },
  {
    name: 'running SQL',
    method: /^ActiveRecord::ConnectionAdapters::.*#(select_all|select|insert|update|delete|execute|raw_execute)$/,
  },
  {
    name: 'building records',
    method: /^ActiveRecord::(Querying#_load_from_sql|Associations::JoinDependency#instantiate|Core#initialize)$/,
  },
  { name: 'preloading associations', path: /\/active_record\/associations\/preloader/ },
  { name: 'setting up associations', method: /^ActiveRecord::Associations(#association|::\w+Association#reader)$/ },
  { name: 'reading attributes', method: /^ActiveRecord::AttributeMethods::Read#_?read_attribute$/ },
  { name: 'assigning attributes', method: /^Active(Record|Model)::.*#(_?write_attribute|assign_attributes)$/ },
  { name: 'validating', method: /^ActiveModel::Validations#run_validations!$/ },
  { name: 'saving records', method: /^ActiveRecord::.*#(create_or_update|destroy|with_transaction_returning_status)$/ },
  { name: 'logging', path: /\/(log_subscriber|logger|broadcast_logger)\.rb$/, method: /^Logger#/ },
  { name: 'notifying subscribers', method: /^ActiveSupport::Notifications::Fanout(::Handle)?#(start|finish|build)/ },
  { name: 'finding templates', path: /\/action_view\/(lookup_context|path_set|template\/resolver)\.rb$/ },
  { name: 'rendering', path: /\/action_view\/(renderer\/|template\.rb|rendering\.rb)/ },
  { name: 'building URLs', method: /^ActionDispatch::Routing::.*(UrlHelper#call|#url_for|#handle_model_call)$/ },
  { name: 'building HTML', path: /\/action_view\/(helpers\/(tags\/|(tag|url|form|form_tag)_helper\.rb)|buffers\.rb)/ },
  { name: 'translating', path: /\/lib\/i18n(\.rb$|\/backend\/)/ },
  { name: 'making JSON', path: /\/(active_support\/(json\/encoding|core_ext\/object\/json)\.rb$|lib\/jbuilder)/ },
  { name: 'caching', path: /\/active_support\/cache(\.rb$|\/(?!strategy\/local_cache_middleware))/ },
  { name: 'routing', path: /\/action_dispatch\/journey\/router\.rb$/ },
  { name: 'running the controller', method: /^ActionController::Metal[#.]dispatch$/ },
  { name: 'running the job', method: /^ActiveJob::Execution#perform_now$/ },
  { name: 'enqueuing jobs', method: /^ActiveJob::Enqueuing#enqueue$/ },
];
