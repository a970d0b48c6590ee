require_relative "boot"
require "rails"
require "active_job/railtie"
require "active_record/railtie"
require "action_controller/railtie"
require "rails/test_unit/railtie"

module Library
  class Application < Rails::Application
    config.load_defaults Rails::VERSION::STRING.to_f
    config.eager_load = false
    config.enable_reloading = false
    config.consider_all_requests_local = true
    config.active_job.queue_adapter = :inline
    config.active_record.maintain_test_schema = false
  end
end
