# frozen_string_literal: true

module Heapline
  # A file that frames point into. Allocations are charged to frames in files of a higher `rank` by preference, as in
  # server/model/query/charge.ts.
  class SourceFile
    UNCHARGED = 0
    NO_SOURCE = 1
    SOURCE = 2
    OWN = 3
    # Matches Ruby's standard library. Debian and `gem update --system` put RubyGems and Bundler in vendor_ruby or
    # site_ruby.
    STDLIB = %r{/ruby/(\d+\.\d+\.\d[^/]*/(?!gems/)|(site|vendor)_ruby/([\d.]+/)?(rubygems|bundler)\b)}

    # `name` is the path as the program's `__FILE__` spells it. `kind` and `gem` are those of the profile format.
    attr_reader :path, :name, :kind, :gem, :rank

    def initialize(path, name, kind, root)
      @path = path
      @name = name
      @kind = kind
      @gem = find_gem if kind == "source"
      @below_root = path.delete_prefix(root) if path.start_with?(root)
      @rank = find_rank
    end

    def template? = path.end_with?(".erb", ".haml", ".slim")

    def api? = path.start_with?("#{SourceFiles::API_DIR}/", "#{SourceFiles::API_DIR}.")

    # A path that does not reveal the machine's folders: relative to the root, or starting at the gem's folder.
    def short_name = path[%r{.*/gems/\K[^/]+/.*}] || @below_root || path[%r{/\Kruby/\d+\.\d+\.\d.*}] || name

    private

    def find_gem
      path[%r{.*/gems/([^/]+?)-(?:\d[^/]*|\h{12})/}, 1] || ("stdlib" if path.match?(STDLIB))
    end

    def find_rank
      return UNCHARGED if api?
      return NO_SOURCE unless kind == "source"

      @below_root && !gem && !@below_root&.match?(%r{(\A|/)(vendor|node_modules)/}) ? OWN : SOURCE
    end
  end

  # One text of a file, as the tracker hashed it. Later ones have higher numbers.
  class Version
    # The low 32 bits of the hash of an empty line.
    EMPTY = 0x811c9dc5

    attr_reader :number

    def initialize(number)
      @number = number
      @packed = Native.read_source(number)
    end

    def line_hashes = @packed.unpack("Q*").map { |hash| Integer(hash || 0) }

    # The number of the last line, not counting the empty one after a final newline.
    def last_line = @last_line ||= line_hashes.then { |all| all.size - (all.fetch(-1) % (2**32) == EMPTY ? 1 : 0) }
  end

  # Finds the file that a frame's path refers to, by the rules of server/record/runtimes/ruby/capture/file-resolver.ts.
  # test/conformance checks that the two agree.
  class SourceFiles
    def self.real_path(path, base = nil)
      Text.path(File.realpath(path, base || "."))
    rescue SystemCallError, ArgumentError
      nil
    end

    API_DIR = Text.path(File.dirname(__FILE__, 2))
    # The main script is the only file that Ruby knows by the name that it was given, and not by its full path.
    MAIN_NAME = Text.path(Process.argv0)
    MAIN_PATH = real_path(MAIN_NAME)

    # The project's root folder.
    attr_reader :root

    def initialize
      rails_root = ::Rails.root if defined?(::Rails) && ::Rails.respond_to?(:root)
      @root = SourceFiles.real_path(rails_root || ".") || "/"
      @files = {}
      @evaluated = {}
      @versions = {}
    end

    def version(number) = @versions[number] ||= Version.new(number)

    # `cwd` is where the process was when code with a relative path first allocated.
    def resolve(path, cwd, is_eval)
      path = Text.path(path)
      return file(path, "internal") if path.start_with?("<") || path == "ruby"
      return file(path, "eval") if path.start_with?("(")
      return @evaluated[[path, cwd]] ||= resolve_eval(path, cwd) if is_eval

      file(path, path.end_with?(".so", ".bundle") ? "native" : "source")
    end

    private

    def resolve_eval(name, cwd)
      return file(File.join(root, name), "source", name) if %w[-e -].include?(name)

      path = SourceFiles.real_path(name, cwd) || name
      file(path, path.start_with?("/") ? "source" : "eval")
    end

    def file(path, kind, name = path == MAIN_PATH ? MAIN_NAME : path)
      @files[path] ||= SourceFile.new(path, name, kind, File.join(root, ""))
    end
  end
  private_constant :SourceFile, :Version, :SourceFiles
end
