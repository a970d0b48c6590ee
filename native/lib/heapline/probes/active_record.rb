# frozen_string_literal: true

module Heapline
  # Counts the statements that reach the database. One that the query cache answers does not.
  module Probes
    NOT_QUERIES = %w[SCHEMA TRANSACTION].freeze

    install("ActiveRecord::ConnectionAdapters::AbstractAdapter") do |adapter|
      Native.count_queries
      trace(adapter, :log, enter: ->(point) { Native.count_query unless NOT_QUERIES.include?(argument(point, 1)) })
    end
  end
end
