require_relative "application"

Rails.application.initialize!

# The first boot makes the database, so that the example needs no set-up.
unless Book.table_exists?
  ActiveRecord::Migration.verbose = false
  %w[schema seeds].each { |name| load Rails.root.join("db", "#{name}.rb") }
end
