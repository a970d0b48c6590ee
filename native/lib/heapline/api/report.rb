# frozen_string_literal: true

module Heapline
  # The figures of one recording, under memory_profiler's names and in its shapes. Its "memory" is bytes.
  class Report
    def initialize(figures)
      @figures = figures
      @gems = {}
    end

    def total_allocated = @figures.total(:objects)
    def total_allocated_memsize = @figures.total(:bytes)
    def total_retained = @figures.total(:live_objects)
    def total_retained_memsize = @figures.total(:live_bytes)

    def allocated_memory_by_gem = top(:bytes, :gem)
    def allocated_memory_by_file = top(:bytes, :file)
    def allocated_memory_by_location = top(:bytes, :location)
    def allocated_memory_by_class = top(:bytes, :class)

    def allocated_objects_by_gem = top(:objects, :gem)
    def allocated_objects_by_file = top(:objects, :file)
    def allocated_objects_by_location = top(:objects, :location)
    def allocated_objects_by_class = top(:objects, :class)

    def retained_memory_by_gem = top(:live_bytes, :gem)
    def retained_memory_by_file = top(:live_bytes, :file)
    def retained_memory_by_location = top(:live_bytes, :location)
    def retained_memory_by_class = top(:live_bytes, :class)

    def retained_objects_by_gem = top(:live_objects, :gem)
    def retained_objects_by_file = top(:live_objects, :file)
    def retained_objects_by_location = top(:live_objects, :location)
    def retained_objects_by_class = top(:live_objects, :class)

    def strings_allocated = strings(:allocated)
    def strings_retained = strings(:retained)

    # Whether nothing was missed. Otherwise `warnings` says what.
    def complete? = warnings.empty?

    def warnings = @figures.warnings.values

    def pretty_print(io = $stdout, to_file: nil, color_output: nil, detailed_report: true, scale_bytes: false,
                     normalize_paths: false, allocated_strings: nil, retained_strings: nil)
      # `pp` and IRB also call `pretty_print`, with a PrettyPrint object in place of an IO.
      return io.text(inspect) if io.respond_to?(:breakable)

      color = color_output.nil? ? terminal?(to_file || io) : color_output
      printer = Printer.new(self, color:, scale_bytes:, normalize_paths:)
      limits = { allocated: allocated_strings, retained: retained_strings } if @figures.strings
      text = Native.uncounted { detailed_report == false ? printer.totals : printer.everything(limits) }
      to_file ? File.write(File.path(to_file), text) : io.puts(text)
      nil
    end

    # Writes a profile for the editor and the command line, and returns its path. It holds no String's text.
    def save(path)
      Native.uncounted { ProfileFile.new(@figures).write(File.path(path)) }
      File.path(path)
    end

    def inspect
      "#<Heapline::Report allocated: #{total_allocated} objects, #{total_allocated_memsize} bytes; " \
        "retained: #{total_retained} objects, #{total_retained_memsize} bytes#{"; incomplete" unless complete?}>"
    end

    private

    def terminal?(io) = io.respond_to?(:tty?) && io.tty?

    def top(figure, key)
      Native.uncounted do
        ranking = @figures.ranking(figure) { |row| label(row, key) }
        ranking.first(@figures.options.top).map { |data, count| { data: data.dup, count: } }
      end
    end

    def label(row, key)
      return @figures.class_name(row) if key == :class

      frame = @figures.frame(row)
      return frame.location if key == :location

      key == :file ? frame.file_name : @gems[frame.file_name] ||= gem_label(frame.file_name)
    end

    # memory_profiler's groups: a gem with its version, a library of Ruby's, or a project's app, bin or lib folder.
    def gem_label(path)
      path[%r{.*/gems/\K[^/]+}] || path[%r{/\Krubygems(?=[./])}] || path[%r{ruby/\d\.[^/]+/\K[^/.]+}] ||
        path[%r{[^/]+/(?:app|bin|lib)}] || "other"
    end

    def strings(kind)
      ranked = @figures.strings
      Text.complain("strings_#{kind} is empty, since the report was made without `strings: true`.") unless ranked
      ranked ? ranked.fetch(kind) : []
    end
  end
end
