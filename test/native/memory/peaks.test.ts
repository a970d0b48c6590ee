import { describe, expect, test } from 'vitest';
import { lineLabel } from '../../../server/analysis/wording/labels';
import { isOnlyBound, peakOfRun, peakOfUnit } from '../../../server/model/query/peaks';
import { query } from '../../../server/model/query/query';
import { ProfileView } from '../../../server/model/query/view';
import { run as runCommand } from '../../support/cli';
import { profileRuby, type ProfiledRun } from '../../support/profile-ruby';
import { scratch } from '../../support/scratch';
import { profileCleanly, TRACKERS } from '../trackers';

const peakOf = ({ profile }: ProfiledRun, name: string) =>
  peakOfUnit(profile, { unit: profile.units!.findIndex((unit) => unit.name === name) })!;

function topLine({ profile }: ProfiledRun, unit: string): string {
  const view = new ProfileView(profile);
  const where = [{ key: 'unit' as const, value: unit }];
  return lineLabel(view, query(view, { by: ['line'], charge: 'own', where, sort: 'peakBytes' }).rows[0].frame);
}

/** Without Heapline, each `look` runs a full GC and adds up the heap, which gives the slow, independent count. */
const SHAPES = `def slots = Array.new(300_000) { |n| [n, n.to_s] }.tap { look }.size
def buffers = Array.new(400) { "b" * 100_000 }.tap { look }.size
def table = 200_000.times.to_h { |n| [n, { name: "name #{n}" }] }.tap { look }.size
def churning = Array.new(30_000) { |n| 4.times { "garbage #{n} " * 40 }; "kept #{n} " * 80 }.tap { look }.size
def huge = ("h" * 50_000_000).tap { look }.size
def appended = 600.times.with_object(+"") { |_, text| text << ("a" * 50_000) }.tap { look }.size
def garbage = 100_000.times { |n| "garbage #{n} " * 80 }
if ARGV[0] == "count"
  require "objspace"
  def alive = (GC.start; ObjectSpace.memsize_of_all)
  def look = puts(alive - $before)
else
  def look = nil
end
ARGV.drop(1).each { |name| defined?(Heapline) ? Heapline.unit(name) { send(name) } : ($before = alive; send(name)) }`;

const NAMES = ['slots', 'buffers', 'table', 'churning', 'huge', 'appended'];

describe.for(TRACKERS)('$name', (ruby) => {
  test("a call's peak is within 20% of an independent count, on its line, and garbage is no part of it", async () => {
    const cwd = scratch({ 'main.rb': SHAPES });
    const run = await profileCleanly(ruby, SHAPES, { args: ['main.rb', 'track', ...NAMES, 'garbage'] });
    const counts: number[] = [];
    for (const [at, name] of NAMES.entries()) {
      counts.push(Number((await runCommand(ruby.executable, ['main.rb', 'count', name], { cwd })).stdout));
      expect(counts[at], name).toBeGreaterThan(20e6);
      expect(Math.abs(peakOf(run, name).bytes / counts[at] - 1), name).toBeLessThan(0.2);
      expect(peakOf(run, name).ceilingBytes, name).toBeGreaterThan(counts[at] * 0.95);
      expect(topLine(run, name)).toBe(`main.rb:${at + 1}`);
    }
    expect(peakOfRun(run.profile)!.bytes).toBeGreaterThan(Math.max(...counts) * 0.8);
    expect(peakOf(run, 'garbage').bytes).toBeLessThan(1e6);
    expect(isOnlyBound(peakOf(run, 'garbage'))).toBe(true);
  });

  test('concurrent calls have their own peaks, and a call that is killed keeps its record', async () => {
    const run = await profileRuby(
      `def hold(count, step) = Array.new(count) { |n| Thread.pass if n % step == 0; "x" * 10_000 }
       ready = Queue.new
       [["large", 6000, 60], ["small", 2500, 25]].each do |name, count, step|
         Thread.new { Heapline.unit(name) { kept = hold(count, step); ready << 1; sleep; kept } }
       end
       2.times { ready.pop }
       Process.kill(:KILL, $$)`,
      { ruby },
    );
    expect(peakOf(run, 'large').bytes / 60e6).toBeGreaterThan(0.8);
    expect(peakOf(run, 'large').bytes / 60e6).toBeLessThan(1.05);
    expect(peakOf(run, 'small').bytes / 25e6).toBeGreaterThan(0.8);
    expect(peakOf(run, 'small').bytes / 25e6).toBeLessThan(1.05);
  });

  test('an object from loading that grows during work is work', async () => {
    const run = await profileCleanly(ruby, 'require_relative "boot"\n300.times { LOG << ("x" * 100_000) }', {
      files: { 'boot.rb': 'LOG = +""\nTABLE = "t" * 5_000_000' },
    });
    const { rows } = query(new ProfileView(run.profile), { by: ['phase'], charge: 'own' });
    const retained = Object.fromEntries(rows.map(({ phase, figures }) => [phase, figures.retainedBytes]));
    expect(retained.work).toBeGreaterThan(30e6);
    expect(retained.loading).toBeGreaterThan(5e6);
    expect(retained.loading).toBeLessThan(6e6);
  });
});

test('the worst calls are few, and have the largest', async () => {
  const run = await profileRuby(
    `300.times { |n| Heapline.unit("unit #{n}") { Array.new(n == 150 ? 4000 : 300) { "x" * 10_000 }.size } }`,
  );
  const { worstCalls, contexts, units } = run.profile;
  expect(worstCalls!.length).toBeLessThanOrEqual(100);
  const [worst] = worstCalls!.toSorted((a, b) => b.peakBytes - a.peakBytes);
  expect(units![contexts![worst.context].units[0]].name).toBe('unit 150');
  expect(worst.peakBytes).toBeGreaterThan(32e6);
  expect(Math.abs(worst.startedMs - Date.now())).toBeLessThan(600_000);
});

test('a peak keeps its line when the stacks are folded', async () => {
  const run = await profileRuby(
    `Heapline.unit("large") { Array.new(4000) { "x" * 10_000 }.size }
     def deep(path) = path < 2 ? "leaf".dup : path.even? ? deep(path / 2) :
       deep(path / 2)
     60.times { |n| Heapline.unit("unit #{n}") { 300.times { |path| deep(1024 + n * 300 + path) } } }`,
    { env: { HEAPLINE_MAX_STACKS: '3000' } },
  );
  expect(topLine(run, 'large')).toBe('main.rb:1');
  expect(run.figures('String', 1).peakBytes).toBeGreaterThan(32e6);
});
