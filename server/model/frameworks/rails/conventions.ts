// What the code that deals with Rails apps alone needs to know of their files and frames.

/** The method into which Rails compiles a template. Its name holds a hash that differs in every process. */
export const TEMPLATE_METHOD = /^_\w+?_+\d{6,}_\d+$/;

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
  /** A load beneath one of these is part of another. */
  loadsWithin: /^ActiveRecord::Associations::Preloader|#find_target$/,
  /** A query beneath one of these serves many records at once, or is counted as an association. */
  queriesForMany: /^ActiveRecord::(Batches|Associations::Preloader)|#find_target$/,
  /** A query beneath these belongs to a write, which no preloading replaces. */
  writes:
    /^Active(Record|Model)::(Persistence|Validations|Callbacks|Transactions|Locking|Relation#(find_or_|create|first_or_|destroy|update)|Associations::\w+#(concat|replace|delete|destroy|writer|force_reload_reader))/,
  runsScope: /#_exec_scope$/,
  runsJob: /#perform_now$/,
  yieldsEachRecord: /^ActiveRecord::Batches#find_each$/,
  yieldsGroups: /#(in_groups(_of)?|find_in_batches|in_batches)$/,
  rendersCollection: /^ActionView::CollectionRenderer#/,
  readsAssociation: /::GeneratedAssociationMethods#|Association#(reader|load_target)$/,
  buildsRelation: /^ActiveRecord::(QueryMethods|Querying)#(where|order|limit|joins|select|not)$|WhereChain#/,
};
