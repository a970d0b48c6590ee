// Needs gems. Each program runs with its problem and with the fix.
import { describe, expect, test } from 'vitest';
import { heapline } from '../../../support/cli';
import { copyRailsExample } from '../../../support/rails-example';
import { scratch } from '../../../support/scratch';

const RECORDS = `require "logger"
require "active_record"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
class Note < ActiveRecord::Base; end
def seed(count, size) = Note.lease_connection.execute("create table notes (id integer primary key, page integer, text text)").then {
  Note.lease_connection.execute("with recursive n(i) as (select 1 union all select i + 1 from n where i < #{count})
    insert into notes select i, i % 40, hex(randomblob(#{size / 2})) from n") }
`;

interface Case {
  /** The line that ends in `# cause` is the one that the finding must name. */
  source: string;
  finding: object;
  leastBytes: number;
  /** What `verify` must find to have fallen. */
  measure: string;
  advice?: string;
  files?: Record<string, string>;
  fixedEnv?: Record<string, string>;
  needsLinux?: boolean;
}

const CASES: Record<string, Case> = {
  'records that are all loaded at once': {
    source: `${RECORDS}seed(20_000, 1000)
      Heapline.unit("Export") do
        next Note.find_each { |note| note.text.size } if FIXED
        Note.all.each { |note| note.text.size } # cause
        nil
      end`,
    finding: { kind: 'peak', unit: 'Export', remedy: expect.stringContaining('find_each') },
    leastBytes: 25e6,
    measure: 'peak',
    advice: 'batches',
  },
  'pages that the query cache keeps, which are no N+1': {
    source: `${RECORDS}seed(8000, 5000)
      def read = 40.times.sum { |page| Note.where(page:).to_a.sum { |note| note.text.sum } } # cause
      Note.cache { Heapline.unit("Job") { FIXED ? Note.uncached { read } : read } }`,
    finding: { kind: 'peak', unit: 'Job', cause: 'query-cache' },
    leastBytes: 30e6,
    measure: 'peak',
    advice: 'query-cache',
  },
  'a file that is read whole, outside any unit': {
    source: `File.open("data.txt", "w") { |file| 4000.times { file.puts("x" * 10_000) } }
      def whole = File.readlines("data.txt").sum(&:size) # cause
      FIXED ? File.foreach("data.txt").sum(&:size) : whole`,
    finding: { kind: 'peak', cause: 'read-whole' },
    leastBytes: 32e6,
    measure: 'peak',
    advice: 'whole-data',
  },
  'what each call leaves behind': {
    source: `SEEN = []
      400.times do
        Heapline.unit("Page") do
          body = "b" * 100_000 # cause
          SEEN << body unless FIXED
        end
      end`,
    finding: { kind: 'kept', unit: 'Page', trend: 'growing', bytesPerCall: expect.closeTo(100_000, -3) },
    leastBytes: 39e6,
    measure: 'retained',
    advice: 'kept',
  },
  'a cache that fills': {
    source: `CACHE = {}
      6000.times { |n| CACHE[n % (FIXED ? 5 : 300)] = "c" * 100_000 } # cause`,
    finding: { kind: 'kept', trend: 'levelled-off' },
    leastBytes: 29e6,
    measure: 'retained',
  },
  'native memory that is never freed': {
    source: `require "fiddle"
      FILL = "f" * 20_000
      4000.times { address = Fiddle.malloc(20_000); Fiddle::Pointer.new(address)[0, 20_000] = FILL; Fiddle.free(address) if FIXED }`,
    finding: { kind: 'native', trend: 'growing', rerun: { option: 'malloc' } },
    leastBytes: 70e6,
    measure: 'resident',
    needsLinux: true,
  },
  "the arenas of threads' malloc": {
    source: `done = Queue.new
      PINS = []
      8.times do
        Thread.new { pages = Array.new(1000) { "p" * 9000 }; PINS << ("s" * 9000); pages.each(&:clear); done << 1; sleep }
        done.pop
      end`,
    finding: { kind: 'fragmentation', rerun: { env: { MALLOC_ARENA_MAX: '2' } } },
    leastBytes: 50e6,
    measure: 'resident',
    fixedEnv: { MALLOC_ARENA_MAX: '2' },
    needsLinux: true,
  },
  'pages that a worker copies': {
    source: `TEXTS = Array.new(5000) { "t" * 10_000 }
      Process.wait(fork { "worker".dup; TEXTS.each { |text| FIXED ? text.count("t") : text.tr!("t", "u") } })`,
    finding: { kind: 'copy-on-write' },
    leastBytes: 45e6,
    measure: 'resident',
    needsLinux: true,
  },
  'a gem that is never called': {
    source: `$LOAD_PATH.push(*Dir["#{__dir__}/vendor/gems/*/lib"])
      require "small"
      FIXED ? autoload(:Large, "large") : require("large") # cause
      Small.run`,
    files: {
      'vendor/gems/large-1.0/lib/large.rb': 'module Large; TABLE = Array.new(1000) { "l" * 10_000 }; end',
      'vendor/gems/small-1.0/lib/small.rb': 'module Small; TABLE = "s" * 5_000_000; def self.run = "run".dup; end',
    },
    finding: { kind: 'loading', gem: 'large' },
    leastBytes: 10e6,
    measure: 'loading',
    advice: 'unused-gem',
  },
};

if (process.platform !== 'linux') console.warn('SKIPPED: the findings about resident memory need Linux.');

describe.for(Object.entries(CASES))('%s', ([, example]) => {
  test.skipIf(example.needsLinux && process.platform !== 'linux')('is named, and its fix is a gain', async () => {
    const source = `FIXED = ENV["FIXED"]\n${example.source}`;
    const cwd = scratch({ 'app.rb': source, ...example.files });
    const ask = async (...args: string[]) =>
      JSON.parse((await heapline([...args, '--format', 'json'], { cwd })).stdout);
    const record = async (name: string, env = {}) => {
      const { status, stderr } = await heapline(['run', '-o', name, '--', 'ruby', 'app.rb'], { cwd, env });
      expect(status, stderr).toBe(0);
      return stderr;
    };
    const summary = await record('bug');
    await record('fixed', { FIXED: '1', ...example.fixedEnv });

    const line = source.split('\n').findIndex((text) => text.endsWith('# cause')) + 1;
    const { findings, processes } = await ask('memory', 'bug');
    const found = findings.find(({ kind }) => kind === (example.finding as { kind: string }).kind);
    expect(found, JSON.stringify(findings)).toMatchObject({
      ...example.finding,
      ...(line && { file: 'app.rb', line }),
    });
    expect(found.bytes).toBeGreaterThan(example.leastBytes);
    for (const { parts, residentBytes } of processes)
      expect(Object.values<number>(parts).reduce((a, b) => a + b)).toBeCloseTo(residentBytes);
    const after = (await ask('memory', 'fixed')).findings.filter(({ kind }) => kind === found.kind);
    expect(after.filter(({ bytes }) => bytes > found.bytes / 2)).toEqual([]);
    if (found.kind === 'peak') expect(summary).toMatch(new RegExp(`Peak +Share.*\n.* app.rb:${line}\n`));
    if (found.bytesPerCall) expect(summary).toMatch(/Kept\/call.*\n.* 100 kB .*Page/);

    const [forward, back] = [await ask('verify', 'bug', 'fixed'), await ask('verify', 'fixed', 'bug')];
    expect(forward.run.measures).toContainEqual(
      expect.objectContaining({ measure: example.measure, direction: 'gain' }),
    );
    expect([forward.exitStatus, back.exitStatus]).toEqual([0, 1]);

    const { advice } = await ask('advise', 'bug');
    const others = advice.filter(({ rule }) => rule !== 'frozen-string');
    expect(others.map((it) => `${it.rule} ${it.line}`)).toEqual(example.advice ? [`${example.advice} ${line}`] : []);
    for (const { peakBytes, retainedBytes } of others)
      expect(peakBytes ?? retainedBytes).toBeGreaterThan(example.leastBytes * 0.9);
  });
});

test('a peak is a metric for budgets and comparisons, and the same run twice is no change', async () => {
  const cwd = scratch({ 'app.rb': 'Heapline.unit("Job") { Array.new(Integer(ARGV[0])) { "x" * 10_000 }.size }' });
  const cli = (...args: string[]) => heapline(args, { cwd });
  for (const [name, count] of [
    ['small', '2500'],
    ['large', '8000'],
    ['again', '8000'],
  ])
    await cli('run', '-o', name, '--', 'ruby', 'app.rb', count);
  const check = (name: string) => cli('check', name, '--max', 'peakBytes=40MB', '--where', 'unit=Job');
  expect((await check('small')).status).toBe(0);
  expect(await check('large')).toMatchObject({ status: 1, stdout: expect.stringContaining('app.rb:1') });
  expect((await cli('diff', 'large', 'small', '--sort', 'peakBytes')).stdout).toMatch(/−[45]\d(\.\d)? MB.*app.rb:1/);
  expect((await cli('verify', 'large', 'again')).stdout).toMatch(/^No change/);
  expect((await cli('memory', 'large')).stdout).toMatch(/^1\. Job held [\d.]+ MB at once, from app.rb:1\.[^]*W{20}/);
});

test('a worst call has its path without ids or query, and its format', async () => {
  const root = copyRailsExample(scratch());
  const script = `require "./config/environment"
    BooksController.after_action { Array.new(4000) { "x" * 10_000 }.size }
    session = ActionDispatch::Integration::Session.new(Rails.application)
    session.host! "localhost"
    session.get("/books/7?secret=word")`;
  await heapline(['run', '--', 'ruby', '-e', script], { cwd: root });
  const { stdout } = await heapline(['memory', 'profile.heapline', '--format', 'json'], { cwd: root });
  const [worst] = JSON.parse(stdout).worstCalls;
  expect(worst).toMatchObject({ unit: 'BooksController#show', path: 'GET /books/:id', format: 'html' });
  expect(Math.min(worst.peakBytes, worst.grownBytes)).toBeGreaterThan(20e6);
  expect(stdout).not.toContain('secret');
});

test('a profile without an account says how to get one', async () => {
  const cwd = scratch({ 'app.js': 'Array.from({ length: 1000 }, String)' });
  await heapline(['run', '--', 'node', 'app.js'], { cwd });
  expect(await heapline(['memory', 'profile.heapline'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/has no account of resident memory\.\nRecord a Ruby program/),
  });
});

test("a library's wrapper has its size where that is safe, and is marked where not", async () => {
  const cwd = scratch({
    'app.rb': `require "nokogiri"
      require "zlib"
      def plain = Nokogiri::XML("<a>#{"<b>text</b>" * 100_000}</a>")
      def nested = Nokogiri::XML('<!DOCTYPE a [<!ENTITY x "x"><!ENTITY y "&x;&x;">]><a>&y;</a>')
      def deflater = [Zlib::Deflate.new, *Array.new(1000) { Object.new }]
      KEPT = [plain, nested, deflater]
      3.times { nested; deflater; GC.start }`,
  });
  expect((await heapline(['run', '--', 'ruby', 'app.rb'], { cwd })).status).toBe(0);
  const { stdout } = await heapline(['report', 'profile.heapline', '--fields', 'bytes'], { cwd });
  expect(stdout).toMatch(/^ *[2-9]\d(\.\d)? MB.* app\.rb:3$/m);
  expect(stdout).toMatch(/B\+ .* app\.rb:4$/m);
  expect(stdout).toMatch(/B\+ .* app\.rb:5$/m);
});

test('what only the last call leaves alive is not kept by each', async () => {
  const cwd = scratch({
    'app.rb': `SEEN = []
      5.times { Heapline.unit("Leaky") { SEEN << ("s" * 400_000) } }
      5.times { Heapline.unit("Last") { $response = Array.new(300) { "r" * 10_000 } } }`,
  });
  const { stderr } = await heapline(['run', '--', 'ruby', 'app.rb'], { cwd });
  expect(stderr).toMatch(/ 400 kB .* Leaky\n/);
  expect(stderr).toMatch(/ – .* Last\n/);
  const { findings } = JSON.parse((await heapline(['memory', 'profile.heapline', '--format', 'json'], { cwd })).stdout);
  expect(findings).toMatchObject([{ kind: 'kept', unit: 'Leaky', line: 2 }]);
});
