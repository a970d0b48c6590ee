# frozen_string_literal: true

module Heapline
  # The state between Heapline.start and Heapline.stop. It takes no lock, so that a signal handler may call it.
  class Session
    def start(options)
      Native.resume if Native.in_run?
      return if @recording

      recording = Recording.new(options).start
      # Another thread may have started a recording meanwhile.
      @recording ? recording.close : @recording = recording
    end

    def stop
      Native.pause if Native.in_run?
      recording = @recording
      @recording = nil
      return unless recording

      @last_counts = nil
      @last = recording.finish
    end

    def reset
      recording = @recording
      @recording = @last_counts = nil
      recording&.close
      Native.reset if Native.in_run?
      # Clear a copy, because a Report may still use the last figures.
      @last = @last&.dup&.tap(&:clear)
      @recording = Recording.new(recording.options).start if recording
    end

    # The figures since `start`. After `stop`, the figures at that time. Before `start`, those of the surrounding run.
    def figures
      @recording&.read || @last || (Native.in_run? ? Native.uncounted { Figures.new(nil, Options.new) } : not_started)
    end

    def count_for(klass)
      raise ArgumentError, "Heapline.count_for takes a class, not #{klass.inspect}." unless klass.is_a?(Class)
      return Native.live_objects(klass) if @recording || Native.in_run?

      count_at_stop(klass)
    end

    private

    # After `stop` the tracker's counts are gone, so this looks the class up by name in the last figures. That cannot
    # work for an anonymous class.
    def count_at_stop(klass)
      last = @last || not_started
      name = Module.instance_method(:name).bind_call(klass)
      raise Error, "An anonymous class can be counted only before Heapline.stop." unless name

      (@last_counts ||= last.ranking(:live_objects) { |row| last.class_name(row) }.to_h).fetch(Text.utf8(name), 0)
    end

    def not_started = raise(Error, "Nothing has been counted. Call Heapline.start first, or use `heapline run`.")
  end
  private_constant :Session
end
