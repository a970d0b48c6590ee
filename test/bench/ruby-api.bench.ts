// What the Ruby API costs: a report beside memory_profiler's, the leak sampler, and a server's memory over time.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { bestOf, costOf, printTable, SCRATCH, WORKLOADS } from './timing';

const gem = path.join(SCRATCH, 'heapline.gem');
const env = { GEM_HOME: path.join(SCRATCH, 'gems') };
execFileSync('gem', ['build', '--silent', 'heapline.gemspec', '-o', gem], { cwd: 'native' });
execFileSync('gem', ['install', '--local', '--no-document', gem], { env: { ...process.env, ...env } });

const ruby = (name: string, code: string, ...args: string[]) => ({ name, command: ['ruby', '-e', code, ...args], env });
const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;

const PROGRAMS = {
  plain: 'load ARGV.shift',
  'Heapline.report': 'require "heapline"; Heapline.report { load ARGV.shift }.pretty_print',
  'Leak sampler': 'require "heapline"; Heapline::LeakSampler.new.start; load ARGV.shift',
};
const MEMORY_PROFILER = 'require "memory_profiler"; MemoryProfiler.report { load ARGV.shift }.pretty_print';

const rows = (['graphql', 'liquid', 'markdown'] as const).map((workload) => {
  const best = bestOf(Object.entries(PROGRAMS).map(([name, code]) => ruby(name, code, WORKLOADS[workload])));
  // It is slow enough that one run tells.
  const peer = costOf(ruby('memory_profiler', MEMORY_PROFILER, WORKLOADS[workload]));
  const cells = [...Object.values(best), peer].map(
    ({ cpuSeconds, peakBytes }) => `${(cpuSeconds / best.plain.cpuSeconds).toFixed(2)}, ${megabytes(peakBytes)}`,
  );
  return [workload, ...cells];
});
printTable(['CPU time over plain, peak memory', ...Object.keys(PROGRAMS), 'memory_profiler'], rows);

const SERVER = `
  require "erb"; require "json"; require "heapline/rack"
  page = ERB.new("<% rows.each do |row| %><li><%= row.to_json %></li><% end %>")
  page.def_method(Object, "render(rows)")
  app = ->(env) { [200, {}, [render(Array.new(40) { { id: _1, name: "item #{env[:number]}" } })]] }
  app = Heapline::Rack::Profiler.new(app, authorize: ->(env) { env[:number] % 100 == 0 }, dir: ARGV[0])
  app = Heapline::Rack::LeakMonitor.new(app, interval: 0.1) { abort "a false alarm: #{_1}" }
  1.upto(100_000) do |number|
    app.call({ "REQUEST_METHOD" => "GET", "PATH_INFO" => "/", number: })
    puts "#{number} #{Integer(\`ps -o rss= -p #{$$}\`) * 1024}" if number % 20_000 == 0
  end`;
const samples = costOf(ruby('server', SERVER, SCRATCH))
  .stdout.trim()
  .split('\n');
printTable(
  ['Requests, under the leak monitor and with one in 100 profiled', 'Resident memory'],
  samples
    .map((line) => line.split(' '))
    .map(([requests, bytes]) => [requests, `${(Number(bytes) / 1e6).toFixed(1)} MB`]),
);
