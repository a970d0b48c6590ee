# frozen_string_literal: true

module Heapline
  # The checked options of one recording.
  class Options
    attr_reader :trace, :top, :strings, :internal, :charge, :threads, :warmup

    def self.whole_number(name, value, least: 0)
      return value if value.is_a?(Integer) && value >= least

      raise ArgumentError, "#{name} must be a whole number from #{least} up, not #{value.inspect}."
    end

    def initialize(allow_files: nil, ignore_files: nil, trace: nil, top: nil, strings: false, internal: false,
                   charge: :self, threads: :all, warmup: 0)
      @allowed = pattern(:allow_files, allow_files)
      @ignored = pattern(:ignore_files, ignore_files)
      @trace = classes(trace)
      @top = Options.whole_number(:top, top || 50)
      @strings = strings
      @internal = internal
      @charge = choice(:charge, charge, %i[self own])
      @threads = choice(:threads, threads, %i[all current])
      @warmup = warmup == true ? 1 : Options.whole_number(:warmup, warmup || 0)
    end

    def file?(name) = !@ignored&.match?(name) && (@allowed.nil? || @allowed&.match?(name))

    # The options that leave objects out, in the form in which a saved profile lists them.
    def filters
      { "allow_files" => @allowed&.source, "ignore_files" => @ignored&.source, "trace" => trace&.join(", "),
        "internal" => (false unless internal), "threads" => ("current" if threads == :current) }.compact
    end

    private

    def choice(name, value, choices)
      return value if choices.include?(value)

      raise ArgumentError, "#{name} must be #{choices.map(&:inspect).join(" or ")}, not #{value.inspect}."
    end

    def classes(given)
      return unless given

      list = given.is_a?(Array) ? given : [given]
      return list if list.all?(Class)

      raise ArgumentError, "trace must be a class or an array of classes, not #{given.inspect}."
    end

    def pattern(name, given)
      return unless given

      parts = (given.is_a?(Array) ? given : [given]).flat_map { |part| part.is_a?(Regexp) ? [part] : readings(part) }
      parts.empty? ? nil : Regexp.union(parts)
    rescue TypeError
      raise ArgumentError, "#{name} must be a String, a Regexp or an array of them, not #{given.inspect}."
    end

    # A String matches both literally and as a regular expression. memory_profiler reads it as the latter, but a path
    # such as "c++/a (1).rb" must match too.
    def readings(path)
      text = Text.path(File.path(path))
      begin
        [text, Regexp.new(text)]
      rescue RegexpError
        [text]
      end
    end
  end
  private_constant :Options
end
