import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { RUBIES, smallestSlot } from '../../support/rubies';
import { scratch } from '../../support/scratch';
import { evaluate, NATIVE, reportOf, runProgram } from './programs';

const SESSION = `
  Item = Class.new
  KEPT = []
  7.times { KEPT << Item.new } # @boot
  Heapline.start
  5.times { KEPT << Item.new } # @forgotten
  Heapline.reset
  40.times { KEPT << Item.new } # @kept
  Thread.new { 60.times { Item.new } }.join # @dropped
  Heapline.quiet { 9.times { KEPT << Item.new }; Thread.new { KEPT << Item.new }.join } # @quiet
  inner = Heapline.report { 3.times { KEPT << Item.new } } # @inner
  KEPT << "x" * 100_000 # @large
  GC.start
  during = Heapline.quiet do
    { count: Heapline.count_for(Item), large: Heapline.each(50_000).map(&:name), unknown: Heapline["app.rb:1"],
      kept: Heapline["app.rb:8"].to_h, live: Heapline.total_bytes_allocated - Heapline.total_bytes_freed,
      freed: Heapline.total_bytes_freed }
  end
  report = Heapline.stop
  11.times { KEPT << Item.new } # @after
  { during:, inner: inner.total_allocated, items: report.allocated_objects_by_class.first, again: Heapline.stop,
    after: [Heapline.count_for(Item), Heapline[File.expand_path("app.rb:8")].objects] }`;

describe.each(RUBIES)('start and stop on Ruby $name', (ruby) => {
  const check = ({ value, at }: Awaited<ReturnType<typeof evaluate>>) => {
    expect(value).toMatchObject({
      during: { count: 44, large: [at('large')], unknown: null, kept: { name: at('kept'), live_objects: 40 } },
      inner: 3,
      items: { data: 'Item', count: 104 },
      again: null,
      after: [44, 40],
    });
    expect(value.during.live).toBeGreaterThan(100_000);
    expect(value.during.freed).toBeGreaterThanOrEqual(60 * smallestSlot(ruby));
  };

  it('work with the gem alone', async () => check(await evaluate(SESSION, { ruby })));

  it('work without the gem in a paused run, and decide what its profile holds', async () => {
    const ran = await evaluate(SESSION, { ruby, inRun: ['--paused'] });
    check(ran);
    const { lines, complete } = await reportOf(ran.dir, 'run.heapline', '--where', 'class=Item');
    expect(complete).toBe(true);
    const found = Object.entries<{ objects: number; retainedObjects: number }>(lines);
    expect(Object.fromEntries(found.map(([line, row]) => [line, [row.objects, row.retainedObjects]]))).toEqual({
      [ran.at('kept')]: [40, 40],
      [ran.at('dropped')]: [60, 0],
      [ran.at('quiet')]: [1, 1],
      [ran.at('inner')]: [3, 3],
    });
  });
});

describe('inside heapline run', () => {
  const REPORTS = `
    KEPT = []
    Item = Class.new
    20.times { KEPT << Item.new } # @before
    report = Heapline.report(strings: true) { 50.times { KEPT << Item.new } } # @block
    report.save(:"a.heapline".name); report.pretty_print(to_file: :"a.txt".name) # @calls
    10.times { KEPT.pop }
    [report.total_allocated, report.total_retained, Heapline["app.rb:4"]&.objects]`;

  it("keeps a block's objects in the profile, and adds none of the API's", async () => {
    const { value, dir, at } = await evaluate(REPORTS, { inRun: [] });
    expect(value).toEqual([50, 50, 20]);
    const items = await reportOf(dir, 'run.heapline', '--where', 'class=Item');
    expect(items.lines[at('block')]).toMatchObject({ objects: 50, retainedObjects: 40 });

    const { rows } = await reportOf(dir, 'run.heapline', '--by', 'line,class', '--charge', 'self');
    const atLine = (name: string) =>
      rows.flatMap((row: Record<string, string>) => (`${row.file}:${row.line}` === at(name) ? row.class : [])).sort();
    // Ruby's caches for the program's own call sites are internal objects.
    expect([atLine('block'), atLine('calls')]).toEqual([['(internal)', 'Item'], ['(internal)']]);
    expect(rows.filter(({ file }: { file: string }) => file.includes('lib/heapline/api'))).toEqual([]);
  });

  it('reports on a block while the run is paused, and keeps it out of the profile', async () => {
    const { value, dir } = await evaluate(REPORTS, { inRun: ['--paused'] });
    expect(value).toEqual([50, 50, null]);
    expect((await reportOf(dir, 'run.heapline')).totals.objects).toBe(0);
  });

  it('needs no entry in the Gemfile under Bundler', async () => {
    const { value } = await evaluate('[Heapline.report { Object.new }.total_allocated, defined?(Bundler)]', {
      inRun: [],
      args: ['-rbundler/setup'],
      files: { Gemfile: '' },
    });
    expect(value).toEqual([1, 'constant']);
  });

  it('says that a report is incomplete when the run is reset under it', async () => {
    const { value } = await evaluate('Heapline.report { Object.new; Heapline.reset }.warnings', { inRun: [] });
    expect(value).toEqual([expect.stringMatching(/were reset/)]);
  });

  it.each([
    ['the program', []],
    ['ruby -r', ['-rheapline/rack']],
  ])("uses the run's release when %s requires a gem of another", async (_, flags) => {
    const gem = scratch({ 'heapline/heapline.rb': 'abort "a second tracker was loaded"' });
    cpSync(path.join(NATIVE, 'lib'), gem, { recursive: true });
    const versionFile = path.join(gem, 'heapline/api/version.rb');
    writeFileSync(versionFile, readFileSync(versionFile, 'utf8').replace(/"[\d.]+"/, '"99.0.0"'));
    const { value, dir, at } = await evaluate(
      `
      require "heapline/rack"
      Array.new(5) { Object.new } # @after
      [Heapline::VERSION, Heapline.report { Object.new }.total_allocated, $LOADED_FEATURES.grep(/loader.rb/)]`,
      { inRun: [], args: ['-I', gem, ...flags] },
    );
    expect(value).toEqual([expect.not.stringContaining('99'), 1, [path.join(gem, 'heapline/loader.rb')]]);
    expect((await reportOf(dir, 'run.heapline', '--where', 'class=Object')).lines[at('after')].objects).toBe(5);
  });
});

describe('start and stop', () => {
  it('work from signal handlers and across a fork', async () => {
    const { value } = await evaluate(`
      Item = Class.new
      done = Queue.new
      trap("USR1") { done << Heapline.start(trace: Item) }
      trap("USR2") { done << Heapline.stop }
      Process.kill("USR1", $$); done.pop
      3.times { Item.new }
      Process.wait(fork { 4.times { Item.new }; exit!(Heapline.stop.total_allocated) })
      Process.kill("USR2", $$)
      [done.pop.total_allocated, $?.exitstatus]`);
    expect(value).toEqual([3, 7]);
  });

  it('finds a line by the end of its path, and refuses one that fits several', async () => {
    const { value } = await evaluate(
      `
      require "./a/user"; require "./b/user"
      Heapline.start; a; b; Heapline.stop
      [Heapline["a/user.rb:1"].objects, (Heapline["user.rb:1"] rescue $!.message), Heapline["ser.rb:1"],
       Heapline.reset, Heapline.each.to_a]`,
      { files: { 'a/user.rb': 'def a = []', 'b/user.rb': 'def b = []' } },
    );
    expect(value).toEqual([1, expect.stringMatching(/could be .*a\/user.rb:1 or .*b\/user.rb:1/), null, null, []]);
  });

  it('gives no figures before anything has been counted', async () => {
    const { stderr } = await runProgram('require "heapline"; Heapline.count_for(String)');
    expect(stderr).toContain('Nothing has been counted. Call Heapline.start first');
  });
});
