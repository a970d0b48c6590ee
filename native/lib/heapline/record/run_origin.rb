# frozen_string_literal: true

module Heapline
  # Finds the outermost process of the recorded command. If a shell script, make or a container's entry point was
  # started with this library in RUBYOPT, it is that process, and all the Rubies that it starts share one run. Without
  # Linux's /proc it is this process.
  class RunOrigin
    # Fields of /proc/PID/stat, counted from the one after the name.
    PARENT = 1
    GROUP = 2
    START_TIME = 19

    def initialize
      @pid = Process.pid
      # In a container that shares its host's /proc, this pid would name an unrelated process there.
      @has_proc = read("self/stat").to_i == @pid
      @pid = field(@pid, PARENT) while @has_proc && part_of_command?(field(@pid, PARENT))
    end

    # Eight characters that are the same for every process with this origin, and for no other.
    def name
      started = @has_proc ? field(@pid, START_TIME) : 0
      return Random.urandom(4).unpack1("H*").to_s if started.zero?

      space = File.symlink?("/proc/self/ns/pid") && File.readlink("/proc/self/ns/pid")
      identity = "#{read("sys/kernel/random/boot_id")} #{space} #{@pid} #{started}"
      format("%08x", identity.bytes.inject(0) { |sum, byte| ((sum * 16_777_619) + byte) % 0xfffffffb })
    end

    def command
      words = @has_proc ? read("#{@pid}/cmdline").split("\0") : [] #: Array[String]
      words.empty? ? ["ruby", Process.argv0, *ARGV] : words
    end

    private

    # Whether a parent process belongs to the same command. An interactive shell does not, because it gives each command
    # a process group of its own.
    def part_of_command?(pid)
      pid.positive? && field(pid, GROUP) == field(@pid, GROUP) &&
        read("#{pid}/environ").match?(%r{(?:\A|\0)RUBYOPT=[^\0]*heapline/record}n)
    end

    def field(pid, index) = read("#{pid}/stat").rpartition(") ").last.split[index].to_i

    def read(name)
      File.binread("/proc/#{name}")
    rescue SystemCallError
      ""
    end
  end
  private_constant :RunOrigin
end
