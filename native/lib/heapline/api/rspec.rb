# frozen_string_literal: true

require "rspec/expectations"
require_relative "budget"

module Heapline
  # The matcher that `require "heapline/rspec"` gives every example.
  module RSpec
    # `expect { ... }.to allocate_at_most(objects: 10)`
    def allocate_at_most(objects: nil, bytes: nil, retained: nil, retained_bytes: nil, peak_bytes: nil, warmup: 0,
                         threads: :current)
      BudgetMatcher.new(Budget.new({ objects:, bytes:, retained:, retained_bytes:, peak_bytes: }, warmup:, threads:))
    end
  end

  # Follows RSpec's protocol for matchers of blocks.
  class BudgetMatcher
    def initialize(budget)
      @budget = budget
    end

    def matches?(block) = (@failure = @budget.failure(measure(block))).nil?

    # Incomplete figures fail both `to` and `not_to`, unless they are over the budget even so.
    def does_not_match?(block) = !@budget.kept?(measure(block)) # rubocop:disable Naming/PredicatePrefix

    def failure_message = @failure.to_s

    def failure_message_when_negated = "Expected the block not to #{@budget}, but it kept to that."

    def description = @budget.to_s

    def supports_block_expectations? = true

    def supports_value_expectations? = false

    private

    def measure(block)
      raise ArgumentError, "allocate_at_most needs a block: write `expect { ... }`." unless block.respond_to?(:call)

      @budget.measure(&block)
    end
  end
  private_constant :BudgetMatcher
end

RSpec::Matchers.include(Heapline::RSpec)
