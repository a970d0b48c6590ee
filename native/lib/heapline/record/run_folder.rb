# frozen_string_literal: true

require_relative "run_origin"

module Heapline
  # Makes the folder of one run. server/record/runtimes/ruby/gem-run/ reads it.
  class RunFolder
    DEFAULT_PARENT = "tmp/heapline"
    NAME = /\Arun-\h{8}\z/
    MOST_KEPT = 10
    # A run without an exit status may be a server that is still running, so it is kept for at least this long.
    UNFINISHED_SECONDS = 7 * 24 * 3600
    OPTIONS = %w[paused heap heap-strings disable-gc deep].freeze

    def initialize(parent)
      @parent = File.absolute_path(parent.empty? ? DEFAULT_PARENT : parent)
      @origin = RunOrigin.new
    end

    # The path of the run, which an earlier Ruby of the same origin may have made.
    def open
      make_parent(@parent)
      dir = File.join(File.realpath(@parent), "run-#{@origin.name}")
      create(dir) unless File.directory?(dir)
      remove(File.join(dir, "status"))
      dir
    end

    private

    def make_parent(dir)
      return if File.directory?(dir)

      make_parent(File.dirname(dir))
      Dir.mkdir(dir)
      give_away(dir)
      write(File.join(dir, ".gitignore"), "*\n", 0o644) if dir == @parent
    rescue Errno::EEXIST
      raise Errno::ENOTDIR, dir unless File.directory?(dir)
    end

    # Builds the folder under another name and renames it, because two Rubies may try to create it at once.
    def create(dir)
      part = "#{dir}.#{Process.pid}.part"
      Dir.mkdir(part, 0o700)
      give_away(part)
      chosen = options
      paused, heap, heap_strings, disable_gc, deep = OPTIONS.map { |name| chosen.include?(name) }
      write(File.join(part, "control"), Native.new_control(paused, heap, heap_strings, disable_gc, deep))
      write(File.join(part, "about"), about(dir, chosen))
      File.rename(part, dir)
      remove_old_runs(dir)
    rescue SystemCallError
      remove(part) if part
      raise unless File.directory?(dir)
    end

    def options
      known, unknown = ENV.fetch("HEAPLINE_RECORD_OPTIONS", "").b.scan(/[^\s,]+/).flatten.partition do |name|
        OPTIONS.include?(name)
      end
      unknown.each do |name|
        $stderr.write("heapline: HEAPLINE_RECORD_OPTIONS has no #{name.dump}. Use #{OPTIONS.join(", ")}.\n")
      end
      known
    end

    # The contents of the `about` file: `key=value` entries that end in a zero byte, and so need no escaping.
    def about(dir, options)
      settings = ENV.select { |name, _| name.start_with?("RUBY_GC_") || name == "HEAPLINE_TEST_BODY" }
      entries = { started: [(Time.now.to_r * 1000).floor], folder: [dir], cwd: [Dir.pwd], word: @origin.command,
                  option: options, variable: settings.map { |name, value| "#{name.b}=#{value.b}" } }
      entries.flat_map { |key, values| values.map { |value| "#{key}=#{value.to_s.b}\0".b } }.join
    end

    def write(path, content, mode = 0o600)
      File.open(path, "wb", mode) { |file| file.write(content) }
      give_away(path)
    end

    # As root, gives a path to the owner of its parent folder. If that folder is mounted into a container, the user
    # outside must be able to read and delete what is made in it.
    def give_away(path)
      return unless Process.euid.zero?

      owner = File.stat(File.dirname(path))
      File.lchown(owner.uid, owner.gid, path)
    rescue SystemCallError
      nil
    end

    def remove_old_runs(newest)
      runs = Dir.children(@parent).map(&:b).grep(NAME).map { |name| File.join(File.dirname(newest).b, name) }
      older = (runs - [newest.b]).select { |dir| File.file?("#{dir}/about") }.sort_by { |dir| started(dir) }
      older.reverse.drop(MOST_KEPT - 1).each do |dir|
        remove(dir) if File.exist?("#{dir}/status") || Time.now - started(dir) > UNFINISHED_SECONDS
      end
    end

    def started(dir) = File.mtime("#{dir}/about")

    # Removes a file or a folder with its contents, without following symbolic links.
    def remove(path)
      return File.delete(path) unless File.lstat(path).directory?

      Dir.children(path).each { |name| remove(File.join(path.b, name.b)) }
      Dir.rmdir(path)
    rescue SystemCallError
      nil
    end
  end
  private_constant :RunFolder
end
