# frozen_string_literal: true

require "minitest"
require_relative "budget"

module Heapline
  # The assertion that `require "heapline/minitest"` gives every test.
  module Minitest
    # Fails, naming the lines at fault, if the block goes over a limit. Returns the block's Report.
    def assert_allocations(message = nil, objects: nil, bytes: nil, retained: nil, retained_bytes: nil,
                           peak_bytes: nil, warmup: 0, threads: :current, &block)
      raise ArgumentError, "assert_allocations needs a block." unless block_given?

      budget = Budget.new({ objects:, bytes:, retained:, retained_bytes:, peak_bytes: }, warmup:, threads:)
      figures = budget.measure(&block)
      failure = budget.failure(figures)
      Native.uncounted { assert(failure.nil?, [message, failure].compact.join("\n")) }
      Report.new(figures)
    end
  end
end

Minitest::Assertions.include(Heapline::Minitest)
