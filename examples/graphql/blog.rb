require "logger"
require "active_record"
require "graphql"

require_relative "app/database"
require_relative "app/models"
require_relative "app/schema"

Database.create
