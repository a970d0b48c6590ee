# frozen_string_literal: true

# Every Ruby that a profiled command starts requires this file through RUBYOPT. It must parse on any Ruby, so that
# an unsupported one gets a clear message, and it loads no library. Without a run to join it does nothing.

run_dir = ENV["HEAPLINE_CAPTURE_DIR"].to_s
builds_dir = ENV["HEAPLINE_BUILDS_DIR"].to_s

# A key for this Ruby's build of the tracker. It differs between installations, and changes when one is rebuilt.
build_key = lambda do
  config = $LOAD_PATH.reverse.map { |dir| File.join(dir.to_s, "rbconfig.rb") }.find { |path| File.file?(path) }
  identity = "#{RUBY_PLATFORM} #{RUBY_PATCHLEVEL} #{config} #{config && File.mtime(config).to_i}"
  digest = identity.bytes.inject(0) { |sum, byte| ((sum * 257) + byte) % 0xfffffffffffc5 }
  "#{RUBY_ENGINE}-#{RUBY_VERSION}-#{digest.to_s(16)}"
end

executable = lambda do
  return File.readlink("/proc/self/exe") if !defined?(RbConfig) && File.symlink?("/proc/self/exe")

  require "rbconfig" unless defined?(RbConfig)
  RbConfig.ruby
end

# Whether the server is known to have died, judging by the `owner` file that server/base/folder-owner.ts writes. If the
# program runs in another pid namespace, as in a container, the server's pid cannot be checked.
server_died = lambda do
  pid, started, _host, _boot_id, namespace = File.binread(File.join(run_dir, "owner")).split("\n", -1)
  return false unless namespace == (File.symlink?("/proc/self/ns/pid") ? File.readlink("/proc/self/ns/pid") : "")

  Process.kill(0, pid.to_i)
  return false if started.empty?

  # A zombie still has its pid, and a later process may have been given it.
  fields = File.binread("/proc/#{pid}/stat").split(") ").last.to_s.split
  fields[0] == "Z" || fields[19] != started
end

server_may_answer = lambda do
  begin # rubocop:disable Style/RedundantBegin -- Ruby 2.4 cannot parse a block's own rescue.
    !server_died.call
  rescue SystemCallError => e
    !e.is_a?(Errno::ESRCH)
  end
end

wait_while_present = lambda do |path, seconds|
  (seconds * 50).times { File.exist?(path) && server_may_answer.call ? sleep(0.02) : break }
end

# The server renames the request while it works on it, and removes it when it is done.
ask_server = lambda do |key, failure|
  request = File.join(run_dir, "request-#{Process.pid}")
  fields = [key, RUBY_ENGINE, RUBY_VERSION, executable.call, failure]
  File.binwrite("#{request}.part", fields.map { |field| field.to_s.b }.join("\0"))
  File.rename("#{request}.part", "#{request}.new")
  wait_while_present.call("#{request}.new", 20)
  wait_while_present.call("#{request}.taken", 300)
  exit!(1) if File.exist?("#{request}.refused")
end

load_tracker = lambda do
  key = build_key.call
  library = File.join(builds_dir, key, RUBY_PLATFORM.include?("darwin") ? "heapline.bundle" : "heapline.so")
  ask_server.call(key, nil) unless File.exist?(library)
  begin
    require library if File.exist?(library)
  rescue LoadError => e
    ask_server.call(key, e.message)
  end
end

begin
  # Bundler has set up its gems, so stop watching for its errors (lib/rubygems/defaults/ruby.rb).
  after_setup = Thread.current[:heapline_after_setup]
  Thread.current[:heapline_after_setup] = nil
  after_setup.call if after_setup # rubocop:disable Style/SafeNavigation -- Ruby 2.2 cannot parse it.
  load_tracker.call if !defined?(Heapline::Native) && File.writable?(File.join(run_dir, "control"))
rescue SystemCallError
  # The run has ended, or its disk is full. The program goes on alone.
end

# Where output goes to the editor through a pipe, Ruby would otherwise hold it back until the end.
$stdout.sync = true if ENV["HEAPLINE_SYNC_STDOUT"]

if defined?(Heapline::Native)
  library_dir = ENV["HEAPLINE_LIB_DIR"].to_s
  entry_points = File.join(library_dir, "heapline/api/entry_points.rb")
  require entry_points if File.readable?(entry_points)
  require File.join(library_dir, "heapline/test_body.rb") if ENV["HEAPLINE_TEST_BODY"]
  Heapline::Native.boot(run_dir)
end
