// What the code that deals with Rails apps alone needs to know of their files and frames.

/** The method into which Rails compiles a template. Its name holds a hash that differs in every process. */
export const TEMPLATE_METHOD = /^_\w+?_+\d{6,}_\d+$/;

/** What these do is told by its activities, and not by their methods. */
export const RAILS_GEM =
  /^(action(cable|mailbox|mailer|pack|text|view)|active(job|model|record|storage|support)|railties)$/;

/** It is required, and yet runs the whole program. */
export const COMMAND_FILE = '/rails/commands.rb';

export const APPLICATION = {
  /** Below the app's root. */
  signFile: 'config/application.rb',
  executable: 'bin/rails',
  /** Rails loads these files, and none of them works alone. */
  loadedFiles: /^(app|config|db)\//,
  /** What runs the app, by the file or folder that shows that it can. */
  commands: { 'bin/rails': 'bin/rails server', test: 'bin/rails test', spec: 'bundle exec rspec' },
};

/** The labels of the frames by which advice follows records and queries. */
export const RECORD_FRAMES = {
  fetchesAssociation: /#find_target$/,
  preloads: /^ActiveRecord::Associations::Preloader/,
  preloadsThrough: /^ActiveRecord::Associations::Preloader::ThroughAssociation/,
  /** A load beneath one of these is part of another. */
  loadsWithin: /^ActiveRecord::Associations::Preloader|#find_target$/,
  /** A query beneath one of these serves many records at once, or is counted as an association. */
  queriesForMany: /^ActiveRecord::(Batches|Associations::Preloader)|#find_target$/,
  /** A query beneath these belongs to a write, which no preloading replaces. */
  writes:
    /^Active(Record|Model)::(Persistence|Validations|Callbacks|Transactions|Locking|Relation#(find_or_|create|first_or_|destroy|update)|Associations::\w+#(concat|replace|delete|destroy|writer|force_reload_reader))/,
  /** Where Active Record's own work for a load or a fetch begins. */
  runsLoad: /#(find_target|exec_queries)$/,
  /** A preload or a grouped query still has to do this work. */
  readsRows: /#(_load_from_sql|instantiate_records)$|^(SQLite3::Statement#(step|each|to_a)|(PG|Mysql2)::Result#\w+)$/,
  takesRowsFromDriver: /^(SQLite3::Statement|PG::Result|Mysql2::Result|Trilogy)#/,
  /** Any query costs this much, but for the rows that it reads. */
  runsQuery: /#(exec_main_query|_query_by_sql|select_all|scope)$/,
  /** These have all the rows of a query in memory. */
  readsAllRows: /^ActiveRecord::.*#(exec_queries|find_target|pluck|select_all|find_by_sql)$/,
  fillsCache: /QueryCache#cache_sql$/,
  startsRelation: /^ActiveRecord::Querying#/,
  /** These change rows, or records in memory. */
  changes:
    /^ActiveRecord::.*(DatabaseStatements#(insert|update|delete|truncate|execute|exec_(query|insert_all|insert|update|delete))|(Persistence|CollectionProxy)#(reload|reset)|#force_reload_reader|Write#_?write_attribute|Association#(writer|concat|build))$/,
  /** Own code that calls one of these goes around Active Record, and may write. */
  driver: /^(SQLite3::Database|PG::Connection|Mysql2::Client|Trilogy)#/,
  /** Within a block of these, the same association gives other rows. */
  switchesQueries: /^ActiveRecord::(Relation#scoping|ConnectionHandling#(connected_to|with_role_and_shard))$/,
  /** These set a tenant, a locale or the like for a block, which a scope may read. */
  switchesState: /[#.](with(out)?(_\w+)?|use_zone|switch)$|CurrentAttributes[#.]set$/,
  /** These set it from then on. */
  setsState: /(Current\w*[#.]\w+|[#.](locale|zone|current\w*))=$|[#.]switch!$/,
  /** These skip their block where the cache has its result. */
  caches: /^ActionView::Helpers::CacheHelper#cache|^ActiveSupport::Cache::.*#fetch(_multi)?$|^Jbuilder\w*#cache/,
  mayCacheCollection: /#cache_collection_render$/,
  resolvesField: /GraphQL::Schema::Field#resolve$/,
  runsScope: /#_exec_scope$/,
  runsJob: /#perform_now$/,
  yieldsEachRecord: /^ActiveRecord::Batches#find_each$/,
  yieldsGroups: /#(in_groups(_of)?|find_in_batches|in_batches)$/,
  rendersCollection: /^ActionView::CollectionRenderer#/,
  readsAssociation: /::GeneratedAssociationMethods#|Association#(reader|load_target)$/,
  buildsRelation:
    /^ActiveRecord::(QueryMethods|Querying|Associations::CollectionProxy)#(where|order|limit|joins|select|not)$|WhereChain#/,
};
