# frozen_string_literal: true

module Heapline
  # Watches this process for lines and classes whose live objects or bytes keep growing, and tells a callback.
  class LeakSampler
    # Sampling blocks the other threads, so the sampler rests this many times as long as a sample took.
    REST = 39
    private_constant :REST

    # The current leaks, the fastest first.
    attr_reader :leaks

    # A leak is reported after `increases` rises, each of `threshold` live objects or `threshold` kB. With
    # `interval: nil`, call `sample` yourself. The block is called for a new leak, and again whenever its gain has risen
    # by half. Without a block, leaks are printed.
    def initialize(threshold: 1000, increases: 10, interval: 1, &on_leak)
      @threshold = Options.whole_number(:threshold, threshold, least: 1)
      @increases = Options.whole_number(:increases, increases, least: 1)
      @interval = interval && seconds(interval)
      @on_leak = on_leak
      @lock = Thread::Mutex.new
      @stop_asked = Thread::ConditionVariable.new
      @leaks = []
      @told = {}
    end

    # A fork ends the sampling. Call this again in the child, where it starts afresh.
    def start
      @lock.synchronize { launch unless running? }
      self
    end

    def stop
      thread = @lock.synchronize { halt }
      thread.join if thread && thread != Thread.current
      self
    end

    def running? = @pid == Process.pid

    # Takes one sample now, and returns the current leaks.
    def sample
      tell(@lock.synchronize { Native.uncounted { detect } })
      leaks
    end

    private

    def seconds(interval)
      seconds = Float(interval, exception: false) unless interval.is_a?(String)
      return seconds if seconds&.positive? && seconds.finite?

      raise ArgumentError, "interval must be a number of seconds above zero, or nil, not #{interval.inspect}."
    end

    def launch
      restart
      @pid = Process.pid
      interval = @interval
      @thread = Thread.new { watch(interval) } if interval
    end

    def restart
      @detector&.close
      @leaks = []
      @told = {}
      @detector = Native.uncounted { LeakDetector.new(@threshold, @increases) }
    end

    # Returns the thread that was sampling.
    def halt
      thread = @thread
      @detector&.close
      @pid = @thread = @detector = nil
      @stop_asked.broadcast
      thread
    end

    # Takes a sample, and returns the leaks that are new or have grown enough to be reported again.
    def detect
      raise Error, "This sampler is not running. Call `start` first." unless running?

      restart if @detector&.reset?
      @detector&.sample
      @leaks = @detector&.leaks || []
      @told = @told.slice(*leaks.map(&:location))
      leaks.select { |leak| worth_reporting?(leak, @told[leak.location]) }.each { |leak| @told[leak.location] = leak }
    end

    def worth_reporting?(leak, told)
      return true unless told && told.measures.first == leak.measures.first

      gain = leak.measures.first == :objects ? :gained_objects : :gained_bytes
      2 * leak.public_send(gain) >= 3 * told.public_send(gain)
    end

    def tell(to_report)
      on_leak = @on_leak
      to_report.each do |leak|
        Native.uncounted { on_leak ? on_leak.call(leak) : Text.complain(leak.to_s) }
      rescue StandardError => e
        Text.complain("The leak callback raised #{e.class}: #{e.message} (#{e.backtrace&.first})")
      end
    end

    def watch(interval)
      Thread.current.name = "heapline leak sampler"
      took = 0.0
      while (to_report = @lock.synchronize { rest_and_detect([interval, took * REST].max) { |spent| took = spent } })
        tell(to_report)
      end
    rescue StandardError => e
      Text.complain("The leak sampler has stopped. #{e.message}")
      stop
    end

    # Waits, takes a sample and yields its CPU time. Returns nil once the sampler has been stopped. A sample that ran a
    # GC yields nothing, because those are rare and should not lengthen the next rest.
    def rest_and_detect(rest)
      @stop_asked.wait(@lock, rest) if @thread == Thread.current
      return unless @thread == Thread.current

      gc_count = GC.count
      began = Process.clock_gettime(Process::CLOCK_THREAD_CPUTIME_ID)
      to_report = Native.uncounted { detect }
      yield Process.clock_gettime(Process::CLOCK_THREAD_CPUTIME_ID) - began if GC.count == gc_count
      to_report
    end
  end
end
