# frozen_string_literal: true

raise LoadError, "heapline/mwrap replaces the mwrap gem, which is loaded already. Require only one." if defined?(Mwrap)

require_relative "mwrap_figures"
require_relative "mwrap_exit_dump"

# The Ruby interface of the mwrap gem, over Heapline's figures.
module Mwrap
  # One line's figures, or one native caller's, as they were when read. Lifespans are in GC runs.
  class SourceLocation
    attr_reader :name, :total, :allocations, :frees, :age_total, :max_lifespan

    def initialize(name, figures)
      @name = name.freeze
      @total, @allocations, @frees, @age_total, @max_lifespan = figures
    end

    def mean_lifespan = frees.zero? ? Float::INFINITY : age_total.fdiv(frees)

    # Yields the size of each allocation that is live now, and the GC.count at which it was made.
    def each
      return enum_for(:each) unless block_given?

      pairs = FIGURES.live(name)
      0.step(pairs.size - 1, 2) { |at| yield pairs.fetch(at), pairs.fetch(at + 1) }
      self
    end
  end

  FIGURES = Heapline::MwrapFigures.new
  private_constant :FIGURES

  class << self
    # Writes `total_size call_count location` for each location with at least `min` bytes.
    def dump(io = $stderr, min = 0)
      quiet do
        rows = FIGURES.locations(min).map do |location|
          format("%<total>16d %<calls>12d %<name>s\n", total: location.total, calls: location.allocations,
                                                       name: location.name)
        end
        (io || $stderr).write(rows.join)
      end
      nil
    end

    def each(min = 0)
      return enum_for(:each, min) unless block_given?

      FIGURES.locations(min).each do |found|
        yield found.name, found.total, found.allocations, found.frees, found.age_total, found.max_lifespan
      end
      nil
    end

    def [](name) = Heapline::Location.find(FIGURES.locations(0), name)

    def reset
      FIGURES.reset
      nil
    end
    alias clear reset

    # Runs the block without counting this thread's allocations. The block receives the depth of nested `quiet` calls.
    def quiet
      Heapline.quiet do
        depth = Thread.current.thread_variable_get(:heapline_quiet_depth) || 0
        begin
          yield Thread.current.thread_variable_set(:heapline_quiet_depth, depth + 1)
        ensure
          Thread.current.thread_variable_set(:heapline_quiet_depth, depth)
        end
      end
    end

    def total_bytes_allocated = FIGURES.totals.first

    def total_bytes_freed = FIGURES.totals.last
  end
end

Heapline::MwrapExitDump.new(ENV.fetch("MWRAP", "")).schedule
