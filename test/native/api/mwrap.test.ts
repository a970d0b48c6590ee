import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../../support/cli';
import { RUBIES } from '../../support/rubies';
import { scratch } from '../../support/scratch';
import { evaluate, NATIVE, reportOf, runProgram } from './programs';

const MB = 1_000_000;
const isLinux = process.platform === 'linux';

const PROGRAM = `
  require "heapline/mwrap"; require "stringio"
  KEPT = []
  KEPT << "x" * 9_000_000 # @forgotten
  Mwrap.clear
  born = Array.new(3) { GC.start; KEPT << "x" * 1_000_000; GC.count } # @kept
  Heapline.report { 2.times { "x" * 1_000_000 } } # @dropped
  depths = Mwrap.quiet { |outer| KEPT << "x" * 7_000_000; [outer, Mwrap.quiet { _1 }] }
  KEPT << "x" * 4_000_000 # @largest
  GC.start
  Mwrap.dump(io = StringIO.new, 1_500_000)
  dropped = Mwrap["app.rb:7"]
  { dump: io.string, each: Mwrap.each(1_500_000).to_a, depths:, unknown: Mwrap["app.rb:1"],
    dropped: [dropped.name, dropped.total, dropped.frees, dropped.mean_lifespan, dropped.max_lifespan],
    born:, live: [Mwrap["app.rb:6"], dropped].map { |line| line.each.select { |size, _| size >= 1_000_000 } },
    allocated: Mwrap.total_bytes_allocated, freed: Mwrap.total_bytes_freed, after_reset: Mwrap.reset || Mwrap.each(1_000_000).count }`;

const megabytes = (bytes: number | string) => Math.floor(Number(bytes) / MB);

function expectFigures({ value, at }: Awaited<ReturnType<typeof evaluate>>): void {
  const rows: string[][] = value.dump.match(/.+/g).map((line: string) => line.trim().split(/ +/));
  expect(rows.map(([bytes, , location]) => [megabytes(bytes), location])).toEqual([
    [4, at('largest')],
    [3, at('kept')],
    [2, at('dropped')],
  ]);
  expect(value.each.map(([name, total, calls]: unknown[]) => [total, calls, name].map(String))).toEqual(rows);
  expect(value).toMatchObject({ depths: [1, 2], unknown: null, after_reset: 0 });
  expect([value.dropped[0], megabytes(value.dropped[1])]).toEqual([at('dropped'), 2]);
  expect(value.dropped[2]).toBeGreaterThanOrEqual(2);
  const [kept, dropped]: [number, number][][] = value.live;
  expect(kept.toSorted((a, b) => a[1] - b[1]).map(([size, generation]) => [megabytes(size), generation])).toEqual(
    value.born.map((generation: number) => [1, generation]),
  );
  expect(dropped).toEqual([]);
  expect(value.allocated - value.freed).toBeGreaterThan(7 * MB);
  expect(value.freed).toBeGreaterThan(2 * MB);
  expect(value.allocated).toBeLessThan(12 * MB);
}

describe('heapline/mwrap', () => {
  it.runIf(isLinux).each(RUBIES.filter(({ yjit }) => !yjit))('counts malloc in a run on Ruby $name', async (ruby) => {
    const ran = await evaluate(PROGRAM, { ruby, inRun: ['--malloc'] });
    expectFigures(ran);
    expect(ran.stderr).not.toContain('not being tracked');
  });

  it.runIf(isLinux)('counts what no object holds, with the preload library and no run', async () => {
    const library = path.join(scratch(), 'libheapline-malloc.so');
    await run('cc', ['-shared', '-fPIC', '-O2', '-o', library, path.join(NATIVE, 'malloc/preload.c'), '-ldl']);
    const { value, at } = await evaluate(
      `require "zlib"; require "heapline/mwrap"
      streams = Array.new(20) { Zlib::Deflate.new } # @zlib
      [Mwrap.each.first.first(2), streams.size]`,
      { env: { LD_PRELOAD: library } },
    );
    // A deflate stream takes 256 KB from zlib.
    expect([value[0][0], megabytes(value[0][1])]).toEqual([at('zlib'), 5]);
  });

  it('counts objects without the preload library, and says so', async () => {
    const ran = await evaluate(PROGRAM);
    expectFigures(ran);
    expect(ran.stderr).toContain('malloc is not being tracked, so Mwrap counts Ruby objects');
  });
});

describe('MWRAP', () => {
  // Its block is registered first, so it runs after any that heapline/mwrap could register.
  const LATE = `at_exit { Dir.chdir("/"); $kept = "x" * 2_000_000 } # @late
    require "heapline/mwrap"
    $small = "x" * 50_000`;

  it.each([
    ['alone', undefined],
    ['in a run', isLinux ? ['--malloc'] : []],
  ])('appends to dump_path, and not to dump_fd, after every at_exit block %s', async (_, inRun) => {
    const env = { MWRAP: 'dump_fd:1,dump_path:my log,dump_min:1500000,dump_heap:1' };
    const { stdout, dir, at } = await runProgram(LATE, { env, inRun, files: { 'my log': '1 1 old.rb:1\n' } });
    expect(stdout).toBe('');
    expect(readFileSync(path.join(dir, 'my log'), 'utf8')).toMatch(
      new RegExp(`^1 1 old.rb:1\n +2\\d{6} +\\d+ ${at('late')}\nheap_pages_allocated: \\d+\n`),
    );
    const { complete, lines } = await reportOf(dir, 'my log');
    expect([complete, megabytes(lines[at('late')].mallocBytes)]).toEqual([true, 2]);
  });

  it('writes only the heap to dump_fd when asked', async () => {
    const { stdout } = await runProgram(LATE, { env: { MWRAP: 'dump_fd:1,dump_heap:0x7' } });
    expect(stdout).not.toContain('app.rb');
    const pages = stdout.match(/^heap_page: 0x[0-9a-f]+ \d+\/\d+$/gm)!;
    expect(stdout).toContain(`heap_pages_live: ${pages.length}\n`);
  });

  it('names a bad setting, and leaves the exit status alone', async () => {
    const { stderr, status } = await runProgram(LATE, { env: { MWRAP: 'dump_path:no/such/log,dump_min:lots' } });
    expect(stderr).toContain(`MWRAP's dump_min must be a whole number, not "lots"`);
    expect(stderr).toMatch(/was not written: No such file or directory/);
    expect(status).toBe(0);
  });
});
