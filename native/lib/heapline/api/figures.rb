# frozen_string_literal: true

module Heapline
  # The objects of one stack and class. Ages are GC runs survived.
  class Row
    INTERNAL = 0

    attr_reader :stack, :class_number, :objects, :bytes, :live_objects, :live_bytes, :age_sum, :age_max,
                :freed_age_sum, :filled_bytes

    def initialize(fields)
      @stack, @class_number, @objects, @bytes, @live_objects, @live_bytes, @age_sum, @age_max, @freed_age_sum,
        @filled_bytes = fields
    end
  end

  # A copy of the tracker's figures at one moment, which stays valid after the tracker has stopped.
  class Figures
    attr_reader :options, :rows, :stacks
    # `warnings` maps the profile format's warning codes to messages. Each means that something was missed.
    attr_accessor :warnings, :strings, :started_at, :seconds, :command
    # Figures whose `bytes` are those that were alive at the recording's peak, if that was followed.
    attr_accessor :peak

    def self.class_name(name, is_anonymous)
      return Text.utf8(name) unless is_anonymous

      name == "Object" ? "(anonymous)" : "(anonymous #{Text.utf8(name)})"
    end

    # Reads a scope, or the surrounding run for nil. Without `after_gc`, garbage counts as live.
    def initialize(scope, options, after_gc: false, only_live: false, at_peak: false)
      @options = options
      @warnings = {}
      fields, classes = at_peak && scope ? Native.read_peak(scope) : Native.read_rows(scope, after_gc)
      @class_names = classes.transform_values { |name, is_anonymous| Figures.class_name(name, is_anonymous) }
      rows = of_wanted_classes(fields.map { |row| Row.new(row) })
      rows.reject! { |row| row.live_objects.zero? } if only_live
      @stacks = Stacks.new(rows.map(&:stack))
      @rows = in_wanted_files(rows)
    end

    def frame(row) = stacks.charged_frame(row.stack, options.charge)

    def class_name(row) = @class_names.fetch(row.class_number)

    def total(figure) = rows.sum { |row| row.public_send(figure) }

    # Sums a figure by the key that the block gives for each row. Returns [key, sum] pairs without zero sums, the
    # largest first and ties in order of key.
    def ranking(figure, among = rows)
      sums = Hash.new(0)
      among.each do |row|
        amount = row.public_send(figure)
        sums[yield row] += amount if amount.positive?
      end
      sums.sort_by { |key, sum| [-sum, key] }
    end

    def locations
      @locations ||= rows.group_by { |row| frame(row).location }.values
                         .map { |group| Location.new(frame(group.first), group) }
                         .sort_by { |location| [-location.bytes, location.name] }
    end

    def clear
      @rows = []
      @locations = nil
    end

    private

    def of_wanted_classes(rows)
      traced = options.trace&.map { |klass| Native.class_number(klass) }
      return rows.select { |row| traced.include?(row.class_number) } if traced

      options.internal ? rows : rows.reject { |row| row.class_number == Row::INTERNAL }
    end

    def in_wanted_files(rows)
      wanted = Hash.new { |known, name| known[name] = options.file?(name) } #: Hash[String, boolish]
      rows.select { |row| wanted[frame(row).file_name] }
    end
  end
  private_constant :Row, :Figures
end
