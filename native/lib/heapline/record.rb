# frozen_string_literal: true

# RUBYOPT=-rheapline/record records a process, and every Ruby that it starts, into a folder, with no launcher. A child
# may be any Ruby, so this file must parse on all of them. Whatever goes wrong, the program goes on.

# Inside `heapline run` the process is being recorded already.
is_recorded = ENV["RUBYOPT"].to_s.b =~ /heapline-boot-\w+\.rb/n ||
              (defined?(Heapline::Native) && Heapline::Native.in_run?)
run_dir = ENV["HEAPLINE_RUN_DIR"].to_s
# A build of the tracker fits one version of Ruby.
this_ruby = "#{RUBY_ENGINE} #{RUBY_VERSION} (#{RUBY_PLATFORM})"

if is_recorded
  nil
elsif run_dir.empty? || ENV["HEAPLINE_RUN_RUBY"] == this_ruby
  require_relative "record/recorder"
  run_dir = Heapline.const_get(:Recorder).prepare(this_ruby)
  if run_dir && !Heapline::Native.boot(run_dir)
    Heapline.const_get(:Recorder).report_unusable(run_dir)
  elsif run_dir && caller_locations.any? { |frame| frame.label == "<main>" && frame.lineno.positive? }
    # The tracker ignores the rest of the `require` that loaded it, until an object is made on a stack as deep as this
    # one. If the program required this file itself, make one now, so that its next lines are counted.
    Object.new
  end
else
  begin
    File.write(File.join(run_dir, "untracked-#{Process.pid}"), this_ruby)
  rescue SystemCallError
    # The run has been deleted.
  end
end
