# frozen_string_literal: true

# Under `bundle exec`, Bundler sets up its gems before Ruby loads boot.rb, so the tracker cannot see a failure there,
# such as a missing gem. RubyGems looks for this file earlier still, and finds it through the RUBYLIB of a run. It saves
# Bundler's latest error in the format of tracker/uncaught.h, until boot.rb shows that the setup has succeeded.
# It must parse on any Ruby, and it is no part of the gem.

options = ENV["RUBYOPT"].to_s
run_dir = ENV["HEAPLINE_CAPTURE_DIR"].to_s

if !run_dir.empty? && options.include?("/heapline-boot-") && options.include?("bundler/setup")
  path = File.join(run_dir, "setup-error-#{Process.pid}")
  # An at_exit block would not do: Ruby 4.0 clears `$!` after an error that comes before the script.
  trace = TracePoint.new(:raise) do |point|
    error = point.raised_exception
    next unless error.class.name.to_s.start_with?("Bundler::", "Gem::") && !error.is_a?(SystemExit)

    # The stored message, since some of these classes search the installed gems to write a longer one.
    message = Exception.instance_method(:to_s).bind(error).call
    facts = { ruby: RUBY_VERSION, bindir: RbConfig::CONFIG["bindir"], gemfile: ENV.fetch("BUNDLE_GEMFILE", "") }
    syntax_place = error.cause.message.b[/\A.+?:\d+(?=:)/] if error.cause.is_a?(SyntaxError)
    fields = [error.class.name, message, *syntax_place, *error.backtrace, "", *facts.map { |fact| fact.join("=") }]
    begin
      File.binwrite(path, fields.map { |field| "#{field.to_s.b}\0" }.join)
    rescue SystemCallError
      # The run has ended, or its disk is full.
    end
  end
  trace.enable
  Thread.current[:heapline_after_setup] = lambda do
    trace.disable
    File.delete(path) if File.exist?(path)
  end
end

# Go on as if this file were not there: RubyGems loads the installation's own, or rescues the LoadError.
own_dir = File.expand_path("../..", __dir__)
later_dirs = $LOAD_PATH.reverse.take_while { |dir| !File.identical?(dir, own_dir) }.reverse
shadowed = later_dirs.map { |dir| File.join(dir, "rubygems/defaults/ruby.rb") }.find { |file| File.file?(file) }
raise LoadError, "cannot load such file -- rubygems/defaults/ruby" unless shadowed

load shadowed
