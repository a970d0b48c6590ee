import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { PinBaselineRequest } from '../../../../server/protocol/profile';
import { TreeRequest } from '../../../../server/protocol/tree';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';

/**
 * A Rack app with what makes real traffic hard to compare: caches that the first visitor fills, one of them shared, a
 * page whose size depends on its record, a steady leak, and a last response that stays alive.
 */
const APP = `require "rack"; require "rack/mock"
def rows(count) = Array.new(count) { Object.new }
def shared = $shared ||= Array.new(20_000) { Object.new }
LEAK = []
PAGES = {
  "/list" => proc { shared; $list ||= Array.new(8000) { [] }; rows(Integer(ENV.fetch("LIST", 5000))) },
  "/item" => proc { |id| shared; rows([400, 3000, 9000][id.to_i] / Integer(ENV.fetch("ITEM", 1))) },
  "/leak" => proc { LEAK << "x" * Integer(ENV.fetch("LEAK", 200_000)); rows(1000) },
  "/report" => proc { |as| shared; rows(as == "json" ? 700 : 7000) },
}
APP = proc do |env|
  path, query = env.values_at("PATH_INFO", "QUERY_STRING")
  next [500, {}, []] if ENV["BROKEN"] == path
  next [302, {}, []] if ENV["LOCKED"] == path
  $last = PAGES[path]&.call(query)
  [200, { "content-type" => query == "json" ? "application/json" : path[/css/] ? "text/css" : "text/html" }, []]
end
def visit(url) = Rack::MockRequest.new(APP).get(url)
`;

const FILES = {
  'app.rb': APP,
  'visit.rb': 'require "./app"\nARGV.each { visit _1 }\n',
  'first_boot.rb':
    'require "./app"\nFile.write("seeds.rb", "shared")\nrequire "./seeds" if ENV["SEED"]\nARGV.each { visit _1 }\n',
  'moved.rb': `def rows = Array.new(20_000) { Object.new }
ARGV.each { |name| Heapline.unit(name) { name == "c" ? rows : $cache ||= rows } }
`,
  'body_test.rb': `require "./app"; require "minitest/autorun"
def warm = $warm ||= Array.new(600) { Object.new }
File.write("helper.rb", "Array.new(9000) { [] }")
warm && require("./helper") if ENV["SEED"]
class BodyTest < Minitest::Test
  def test_body = [warm, require("./helper"), rows(30_000)]
end
`,
  'random.rb': `require "./app"
random = Random.new(Integer(ARGV[0]))
urls = %w[/list /item?0 /item?1 /item?2 /leak /report /report?json]
others = urls.select { random.rand < 0.8 }.flat_map { [_1] * random.rand(1..7) }
(["/list"] * random.rand(1..3) + others).shuffle(random: random).each { visit _1 }
`,
  'pages_test.rb': `require "./app"; require "minitest"
class PagesTest < Minitest::Test
  def test_small = visit("/item?0")
  def test_large = visit("/item?2")
  def test_list
    skip if ENV["SKIP"]
    flunk if ENV["FAIL"] == "early"
    2.times { visit("/list") }
    flunk if ENV["FAIL"] == "late"
  end
end
tests = PagesTest.instance_methods.grep(/^test_/).sort.shuffle(random: Random.new(Integer(ARGV[0])))
run = ->(names) { names.map { PagesTest.new(_1.to_s).run }.all? { _1.passed? || _1.skipped? } }
exit run.(tests) unless ARGV[1]
tests.each_slice(Integer(ARGV[1])) { |names| Process.wait(fork { run.(names) }) }
`,
  'edit.rb': `def reload(count) = (File.write("page.rb", "def page = Array.new(#{count}) { [] }\\n"); load "./page.rb")
reload(9000)
3.times { Heapline.unit("edited") { page }; Heapline.unit("broken") { page }; Heapline.unit("seen once") { page } }
reload(3000)
2.times { Heapline.unit("edited") { page } }
Heapline.unit("seen once") { page }
Heapline.unit("broken") { raise "broken" } rescue nil
`,
  'script.rb': `$kept = Array.new(Integer(ENV.fetch("KEEP", 0))) { "k" * 100_000 }
Array.new(300 - $kept.size) { "k" * 100_000 }.clear
Integer(ENV.fetch("ROUNDS", 50_000)).times { "garbage".dup }
puts "the program's own output"
raise "broken" if ENV["RAISE"]
Process.kill(:TERM, $$) && sleep if ENV["STOP"]
`,
};

// The tests share their runs.
const dir = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
for (const [name, text] of Object.entries(FILES)) writeFileSync(path.join(dir, name), text);
afterAll(() => rmSync(dir, { recursive: true, force: true }));

const cli = (...args: string[]) => heapline(args, { cwd: dir });
const recorded = new Map<string, Promise<string>>();

/** Such as `record('LIST=9 visit.rb /list')`. Each command is run once. */
function record(command: string): Promise<string> {
  const words = command.split(' ');
  const env = Object.fromEntries(words.filter((word) => /^[A-Z_]+=/.test(word)).map((word) => word.split('=')));
  const flags = words.filter((word) => word.startsWith('--'));
  const args = words.filter((word) => !/^([A-Z_]+=|--)/.test(word));
  const file = `${recorded.size}.heapline`;
  if (!recorded.has(command))
    recorded.set(
      command,
      heapline(['run', '-o', file, ...flags, '--', 'ruby', ...args], { cwd: dir, env }).then(() => file),
    );
  return recorded.get(command)!;
}

async function verify(before: string, after: string) {
  const { stdout, stderr, status } = await cli(
    'verify',
    ...(await Promise.all([before, after].map(record))),
    '--format',
    'json',
  );
  expect(stderr).toBe('');
  return { status, ...JSON.parse(stdout) };
}

const visits = (count: number, ...urls: string[]) => `visit.rb ${Array(count).fill(urls).flat().join(' ')}`;
const SEEDS = Array.from({ length: Number(process.env.HEAPLINE_TEST_SEEDS ?? 5) }, (_, seed) => seed);

describe('the same code is the same', () => {
  test.each(SEEDS)('under other traffic, order and warmth (seed %i)', async (seed) => {
    const result = await verify(`random.rb ${seed}`, `random.rb ${seed + 1}`);
    expect([result.verdict, result.status], result.summary).toEqual(['same', 0]);
  });

  test('when tests run in another order, or in workers', async () => {
    for (const other of ['pages_test.rb 2', 'pages_test.rb 3 1']) {
      const result = await verify('pages_test.rb 1', other);
      expect([result.verdict, result.units.length], result.summary).toEqual(['same', 5]);
      const check = await cli(
        'check',
        await record(other),
        '--baseline',
        await record('pages_test.rb 1'),
        '--by',
        'unit',
      );
      expect(check.status, check.stdout).toBe(0);
    }
  });

  test("for a first call whose cache only one run's boot filled", async () => {
    const seeded = 'SEED=1 first_boot.rb /item?0';
    const { units } = await verify(seeded, 'first_boot.rb /item?0');
    expect(units).toMatchObject([{ basis: 'first', verdict: 'same' }]);
  });

  test('for a first call whose warm-up moved, although a further page allocates at the same line', async () => {
    const [before, after] = ['moved.rb a b', 'moved.rb b a c'];
    for (const result of [await verify(before, after), await verify(after, before)])
      expect(result.verdict, result.summary).toBe('same');
  });

  test("for a test's body, before which only one run had loaded and warmed something", async () => {
    const command = 'HEAPLINE_TEST_BODY=body_test.rb:6 --paused body_test.rb';
    const result = await verify(`SEED=1 ${command}`, command);
    expect([result.verdict, result.units.length], result.summary).toEqual(['same', 1]);
  });

  test('and diff opens with that, and shows no line as a gain', async () => {
    const files = await Promise.all([visits(6, '/list'), visits(2, '/list')].map(record));
    const { stdout } = await cli('diff', ...files);
    expect(stdout).toMatch(/^No change beyond the noise in 1 request\.\n/);
    expect(stdout).not.toContain('−');
  });
});

describe('a change is found', () => {
  test('in a warm call, whatever the traffic', async () => {
    const [before, after] = [visits(2, '/list', '/leak'), `LIST=2000 ${visits(6, '/list')}`];
    expect(await verify(before, after)).toMatchObject({
      verdict: 'better',
      status: 0,
      summary: expect.stringMatching(/^Better: −1\d\d kB, −[56]\d% per call of GET \/list\.$/),
      units: [
        { unit: 'GET /list', basis: 'warm', calls: { before: 1, after: 5 } },
        { unit: 'GET /leak', reason: 'not-run' },
      ],
    });
    expect(await verify(after, before)).toMatchObject({ verdict: 'worse', status: 1 });
    const { stdout } = await cli('diff', await record(before), await record(after));
    expect(stdout).toMatch(/−60% +app\.rb:2\n/);
    expect(stdout).not.toMatch(/app\.rb:[38]/);
  });

  test('on the URLs that both runs visited, although the mean call is larger', async () => {
    const before = 'visit.rb /item?0 /item?0 /item?0 /item?2';
    const { summary } = await verify(before, 'ITEM=2 visit.rb /item?1 /item?2 /item?2 /item?1');
    expect(summary).toMatch(/^Better: −4,[45]\d\d objects, −50% per call of GET \/item\.$/);
    expect((await verify(before, 'visit.rb /item?1 /item?1')).summary).toContain('visited other URLs');
  });

  test('in one test, although the order changed', async () => {
    const { verdict, units } = await verify('pages_test.rb 1', 'LIST=9000 pages_test.rb 2');
    const changed = units.filter((it) => it.verdict !== 'same').map(({ unit }) => unit);
    expect([verdict, changed.sort()]).toEqual(['worse', ['GET /list', 'PagesTest#test_list']]);
  });

  test('in what each call leaves behind', async () => {
    const { units } = await verify(visits(6, '/leak'), `LEAK=1 ${visits(8, '/leak')}`);
    expect(units[0].measures).toContainEqual(expect.objectContaining({ measure: 'retained', direction: 'gain' }));
  });

  test('in retained memory, which then leads, and fails a run that also makes less garbage', async () => {
    expect((await verify('KEEP=300 script.rb', 'script.rb')).summary).toBe('Better: −30 MB retained in the whole run.');
    expect(await verify('script.rb', 'KEEP=300 ROUNDS=0 script.rb')).toMatchObject({ verdict: 'mixed', status: 1 });
    expect(await verify('KEEP=300 ROUNDS=0 script.rb', 'script.rb')).toMatchObject({ verdict: 'mixed', status: 0 });
  });
});

describe('less work is no gain', () => {
  test.each([
    ['a failed run', 'script.rb', 'ROUNDS=1 RAISE=1 script.rb', /^The run failed with RuntimeError/],
    ['a run that fails earlier', 'RAISE=1 script.rb', 'ROUNDS=1 RAISE=1 script.rb', /^Not comparable: the run failed/],
    ['a run that is stopped sooner', 'STOP=1 script.rb', 'ROUNDS=1 STOP=1 script.rb', /the run was stopped/],
    ['a run that stays paused', 'script.rb', '--paused script.rb', /the run recorded nothing/],
    ['a page that redirects', visits(2, '/list'), `LOCKED=/list ${visits(2, '/list')}`, /another status or format/],
  ])('as in %s', async (_, before, after, summary) => {
    expect(await verify(before, after)).toMatchObject({
      verdict: 'not-comparable',
      status: 2,
      summary: expect.stringMatching(summary),
    });
  });

  test('and what fails now is said first', async () => {
    const page = await verify(visits(2, '/list', '/leak'), `BROKEN=/list ${visits(2, '/list', '/leak')}`);
    expect([page.status, page.summary]).toEqual([2, expect.stringMatching(/^GET \/list fails now, and succeeded/)]);
    const skipped = await verify('pages_test.rb 1', 'SKIP=1 pages_test.rb 1');
    expect([skipped.status, skipped.summary]).toEqual([
      2,
      expect.stringMatching(/^PagesTest#test_list is skipped now/),
    ]);
    const runs = await Promise.all(['', 'BROKEN=/list '].map((env) => record(env + visits(2, '/list', '/leak'))));
    const check = await cli('check', runs[1], '--baseline', runs[0]);
    expect([check.status, check.stdout]).toEqual([1, expect.stringMatching(/^GET \/list fails now/)]);
  });

  test('and a test that fails in both runs is left out, with what it called', async () => {
    const { verdict, run, units } = await verify('FAIL=late pages_test.rb 1', 'FAIL=early pages_test.rb 1');
    expect([verdict, run.verdict]).toEqual(['same', 'not-comparable']);
    expect(units).toContainEqual(expect.objectContaining({ unit: 'PagesTest#test_list', reason: 'failed' }));
  });
});

describe('verify', () => {
  test('records a command, and keeps stdout for the verdict', async () => {
    const before = await record('script.rb');
    const { stdout, stderr, status } = await heapline(
      ['verify', before, '--format', 'json', '--', 'ruby', 'script.rb'],
      { cwd: dir, env: { ROUNDS: '10' } },
    );
    expect([status, JSON.parse(stdout).verdict, stderr]).toEqual([
      0,
      'better',
      expect.stringContaining("program's own output"),
    ]);
  });

  test('refuses to replace its baseline, and a command without --', async () => {
    const before = await record('script.rb');
    expect(await cli('verify', before, '-o', before, '--', 'ruby', 'script.rb')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would replace the baseline'),
    });
    expect(await cli('verify', before, 'ruby', 'script.rb')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('BEFORE -- COMMAND'),
    });
  });
});

describe('per call means a warm call', () => {
  const TRAFFIC = 'visit.rb /list /list /list /report /report?json /report?json /a.css /b.css /favicon.ico';
  const rowsOf = async (...options: string[]) =>
    JSON.parse((await cli('report', await record(TRAFFIC), '--format', 'json', ...options)).stdout).rows;

  test('in the text, where formats are apart and assets together', async () => {
    const { stdout } = await cli('report', await record(TRAFFIC), '--by', 'unit');
    expect(stdout).toMatch(/^ +3 +2\d\d kB +5,\d\d\d .* 1\.\d+ MB .* GET \/list$/m);
    expect(stdout).toMatch(/^ +1 .* 7,\d\d\d .* GET \/report \(still cold\)$/m);
    expect(stdout).toMatch(/^ +2 .* 7\d\d .* GET \/report \(json\)$/m);
    expect(stdout).toMatch(/^ +3 .* \(assets\)$/m);
    expect(stdout).not.toMatch(/favicon|css/);
  });

  test("in a page's lines, of which check blames the same", async () => {
    const file = await record(TRAFFIC);
    const { stdout } = await cli('report', file, '--where', 'unit=GET /list');
    expect(stdout).toMatch(/^Warm-up, left out: its first call allocated 1\.\d+ MB more\.$/m);
    const [, cost] = /Line\n *(\S+ kB) .* app\.rb:2\n/.exec(stdout)!;
    expect(stdout).not.toContain('app.rb:3');
    const check = await cli('check', file, '--where', 'unit=GET /list', '--max', 'bytes=1');
    expect(check.stdout).toMatch(new RegExp(`Line\\n *${cost} +app\\.rb:2\\n`));
  });

  test('and in JSON only on request', async () => {
    const listOf = (rows) => rows.find(({ unit }) => unit === 'GET /list');
    expect(listOf(await rowsOf('--by', 'unit'))).toMatchObject({
      objectsPerCall: expect.closeTo(14_400, -3),
      failedCalls: 0,
    });
    expect(listOf(await rowsOf('--by', 'unit', '--as-shown')).objectsPerCall).toBeCloseTo(5000, -3);
    const formats = await rowsOf('--by', 'unit,format', '--where', 'unit=GET /report');
    expect(formats).toMatchObject([
      { format: 'html', calls: 1 },
      { format: 'json', calls: 2, objectsPerCall: expect.closeTo(750, -2.5) },
    ]);
    expect(await rowsOf('--by', 'unit', '--where', 'format=json')).toMatchObject([{ unit: 'GET /report', calls: 2 }]);
  });
});

describe('the editor', () => {
  async function rowsOf(groupBy: 'unit' | 'change', ...commands: string[]) {
    const editor = await startServer(dir);
    const [last, ...earlier] = (await Promise.all(commands.map(record))).reverse().map((file) => path.join(dir, file));
    await editor.show(last);
    for (const file of earlier) await editor.request(PinBaselineRequest, { path: file });
    const rows = await editor.request(TreeRequest, { groupBy, libraries: false });
    return rows.map(({ label, description }) => `${label} ${description}`.trim());
  }

  test('compares the calls after an edit with those before it', async () => {
    const rows = await rowsOf('unit', 'edit.rb');
    expect(rows).toContainEqual(
      expect.stringMatching(/^edited −\d+ kB, −67% since the edit · .* 3,00\d objects per call/),
    );
    expect(rows).toContainEqual(expect.stringMatching(/^seen once edited; load it again .* 4 calls, still cold$/));
    expect(rows).toContainEqual(expect.stringMatching(/^broken fails since the edit/));
  });

  test('opens its changes with the verdict, and shows no line of a page that was not visited', async () => {
    expect(await rowsOf('change', visits(2, '/list', '/leak'), visits(6, '/list'))).toEqual([
      'No change beyond the noise in 1 request.',
      'Not compared (not called in the later run): GET /leak.',
      'The whole run is not compared: the runs made different calls.',
    ]);
  });
});
