# frozen_string_literal: true

require_relative "entry_points"
require_relative "version"
require_relative "text"
require_relative "source_files"
require_relative "frameworks"
require_relative "stacks"
require_relative "options"
require_relative "figures"
require_relative "location"
require_relative "string_report"
require_relative "recording"
require_relative "printer"
require_relative "profile_file"
require_relative "report"
require_relative "session"
require_relative "growth"
require_relative "leak"
require_relative "leak_evidence"
require_relative "leak_detector"
require_relative "leak_sampler"

module Heapline
  # Heapline cannot do what was asked. The message says why, and what to do.
  class Error < StandardError; end

  unless Native::INTERFACE == 4
    raise LoadError, "The Heapline tracker in this process is from another release than #{__dir__}. " \
                     "Use the same release of the gem and of `heapline run`."
  end

  # This must come last, because entry_points.rb takes SESSION as the sign that the whole API is loaded.
  SESSION = Session.new
  private_constant :SESSION
end
