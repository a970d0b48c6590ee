import { loaders, type Framework } from '../framework';
import { middleware, testClient } from '../rack';
import { activities } from './activities';
import { railsClasses, railsMethods } from './conduct';
import { COMMAND_FILE } from './conventions';
import { records } from './records';
import { settings } from './settings';
import { templates } from './templates';
import { jobs, queries, requests } from './units';
import { usage } from './usage';

export const rails: Framework = {
  evidence: [requests, jobs, queries, records, usage, templates],
  loaders: [
    ...loaders('isProgram', '/rails/cli.rb'),
    ...loaders('isProgram', COMMAND_FILE),
    ...loaders('loads', '/rails/command.rb', 'find_by_namespace'),
    ...loaders('launches', '/runner/runner_command.rb'),
    ...loaders('loads', '/rails/application.rb', 'initialize!'),
    ...loaders('loads', '/rails/application/routes_reloader.rb', 'reload!'),
    ...loaders('loads', '/rails/engine.rb', 'app', 'load_tasks'),
    ...loaders('launches', '/rails/engine.rb', 'load_seed'),
    ...loaders('loads', '/active_support/reloader.rb', 'prepare!', 'class_unload!'),
    ...loaders('loads', '/action_view/template.rb', 'compile!'),
    ...loaders('loads', '/action_view/template/resolver.rb', 'unbound_templates_from_path'),
    // The parts of its boot that Rails puts off until they are first needed.
    ...loaders('loads', '/action_dispatch/journey/routes.rb', 'simulator'),
    ...loaders('loads', '/active_record/attribute_methods.rb', 'define_attribute_methods'),
    ...loaders('loads', '/active_record/migration.rb', 'check_pending_migrations'),
    ...loaders('loads', '/active_record/model_schema.rb', 'load_schema'),
    ...loaders('loads', '/active_record/test_fixtures.rb', 'load_fixtures'),
    ...loaders('loads', '/i18n/backend/simple.rb', 'init_translations'),
  ],
  entries: [
    middleware(/^(Rails::Engine|ActionDispatch::Routing::RouteSet)[#.]call$/),
    middleware(/#call$/, /\/lib\/(action_dispatch\/middleware|rails\/rack)\//),
    testClient('ActionDispatch::Integration::\\w+|ActionController::TestCase::Behavior'),
    { method: /^Rails::Command\.invoke$/ },
  ],
  activities,
  plumbing: [
    {
      method: /^ActiveRecord::Relation#records$|[#.]try!?$/,
      path: /\/(active_record\/(relation\/delegation|dynamic_matchers)|active_support\/delegation)\.rb$/,
    },
  ],
  familiarNames: [
    [/::Generated(Association|Attribute|Relation)Methods#/, '#'],
    [/^ActiveRecord::(QueryMethods|FinderMethods|Calculations|Batches|SpawnMethods)#/, 'ActiveRecord::Relation#'],
    [/^ActiveRecord::(Querying|Scoping::Named::ClassMethods)#/, 'ActiveRecord::Base.'],
    [/^ActionView::Helpers::/, ''],
  ],
  settings,
  wholeData: [
    {
      is: 'read-whole',
      method: /^ActiveStorage::Blob#download$/,
      remedy:
        'The file is downloaded whole. Give `download` a block, or use `open`, which writes it to a temporary file.',
    },
  ],
  methods: railsMethods,
  classes: railsClasses,
  basics: /\/active_support\/(core_ext\/|inflector|backtrace_cleaner)/,
  notApps: /^(Active|Action)\w+\b/,
};
