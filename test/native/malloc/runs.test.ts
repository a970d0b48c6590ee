import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { isFolded } from '../../../server/model/profile/folded';
import { unchargedOf } from '../../../server/model/profile/malloc-section';
import { preparePreload } from '../../../server/record/runtimes/ruby/malloc-preload';
import { heapline, run } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { requestIn, startRuby } from '../../support/running-ruby';
import { scratch } from '../../support/scratch';
import { askedBy, hasJemalloc, IS_LINUX, JEMALLOC, mallocRows, probeLibrary, profileMalloc, sumOf } from './probe';

const TAKE = 'require "./probe"\nkept = take(123_000)\nObject.new #=> Object objects=1\n';

describe.runIf(IS_LINUX)('the allocator behind the preload library', () => {
  const allocators = [{ name: 'glibc', env: {} }];
  // jemalloc has no pvalloc.
  if (hasJemalloc) allocators.push({ name: 'jemalloc', env: { LD_PRELOAD: JEMALLOC, PROBE_NO_PVALLOC: '1' } });

  it.each(allocators)('keeps the results, errno, alignment and block sizes of $name', async ({ env }) => {
    const { dir, outcome, profile, gaps } = await profileMalloc(`${TAKE}print_contract; use_every_function`, { env });
    const alone = await run('ruby', ['main.rb'], { cwd: dir, env });
    expect(alone.stdout).toContain('malloc(huge): null, errno 12');
    expect([outcome.stdout, gaps]).toEqual([alone.stdout, []]);
    expect(askedBy(profile, 'use_every_function')).toMatchObject({ bytes: 20_480, calls: 9, frees: 9 });
    expect(askedBy(profile, 'print_contract').frees).toBeGreaterThanOrEqual(8);
  });
});

describe.runIf(IS_LINUX)('a run with --malloc', () => {
  it('keeps the figures of a process that was killed', async () => {
    const { outcome, profile, gaps } = await profileMalloc(
      `${TAKE}give_back(take(9_000_000)); Process.kill(:KILL, $$)`,
    );
    expect([outcome.status, gaps]).toEqual([137, ['killed']]);
    expect(askedBy(profile, 'take')).toMatchObject({ bytes: 9_123_000, live: 123_000, atPeak: 9_123_000 });
    expect(unchargedOf(profile)!.heapPagesLive).toBeGreaterThan(0);
  });

  it('counts a block once across fork and spawn, and start-up once for each Ruby that starts', async () => {
    const { profile, gaps } = await profileMalloc(`${TAKE}Process.wait(fork { give_back(kept); take(2000) })
      system("ruby", "-r./probe", "-e", "take(3000)")`);
    expect(gaps).toEqual([]);
    const taken = mallocRows(profile).filter(({ frames }) => frames[0].method === 'Kernel#take');
    expect(taken.map(({ process, figures }) => [process, figures.mallocLiveBytes])).toEqual([
      [0, 123_000],
      [1, 2000],
      [2, 3000],
    ]);
    expect(profile.sections.malloc).toMatchObject({
      processes: [{ process: 0 }, { process: 1, startupCalls: 0 }, { process: 2 }],
    });
  });

  it('pauses, resumes and resets, on Ruby lines and without the GVL', async () => {
    const source = `require "./probe"; $stdout.sync = true; kept = []
      while (size = $stdin.gets&.to_i)
        size == 0 ? (give_back(kept.pop) until kept.empty?) : kept.push(take(size), take_unlocked(size))
        puts "done"
      end`;
    const dir = scratch({ 'main.rb': source, 'probe.so': probeLibrary() });
    const { recording, ask } = await startRuby(dir, { malloc: true, paused: true });
    const after = async (size: number, expected: object) => {
      await ask(String(size));
      const profile = await recording.read();
      for (const name of ['take', 'unlocked_work']) expect(askedBy(profile, name), name).toMatchObject(expected);
    };

    await after(1000, { bytes: 0 });
    await recording.send('resume');
    await after(2000, { bytes: 2000, live: 2000 });
    await recording.send('pause');
    await after(4000, { bytes: 2000, live: 2000 });
    await after(0, { bytes: 2000, frees: 1, live: 0 });
    await recording.send('resume');
    await after(8_000_000, { bytes: 8_002_000 });
    await recording.send('reset');
    await after(500_000, { bytes: 500_000, calls: 1, atPeak: 500_000 });
    await after(0, { bytes: 500_000, frees: 1, live: 0, atPeak: 500_000 });
  });

  it("never shows the tracker's own memory", async () => {
    // Deep stacks and many objects make the tracker allocate megabytes; --live and --heap add a thread and a snapshot.
    const source = `def sink(depth) = depth == 0 ? Array.new(20) { Object.new } : sink(depth - 1)
      2000.times { |depth| sink(depth) }`;
    const { profile, gaps } = await profileMalloc(source, { flags: ['--live', '--heap'] });
    expect(gaps).toEqual([]);
    const rows = mallocRows(profile).filter(({ frames }) => !/heap pages|garbage/.test(frames.at(-1)!.method));
    const apartFromArrays = rows.filter(({ frames }) => frames[0].method !== 'Array#initialize');
    expect(sumOf(apartFromArrays).bytes).toBeLessThan(30_000);
    expect(rows.filter(({ frames }) => frames.at(-1)!.method === '(dynamic loader)')).toEqual([]);
  });

  it('stops at the first Ractor', async () => {
    const source = `${TAKE}Array.new(3) { Ractor.new { 500.times { "x" * 5000 } } }.each { _1.respond_to?(:value) ? _1.value : _1.take }`;
    const { outcome, profile, gaps } = await profileMalloc(source);
    expect([outcome.status, gaps]).toEqual([0, ['ractor']]);
    expect(askedBy(profile, 'take').bytes).toBe(123_000);
  });

  it('keeps the figures of an own line when there are too many stacks', async () => {
    const source = 'require "./probe"\ndef sink(depth) = depth > 0 && take(1000) && sink(depth - 1)\nsink(300)';
    const { profile, gaps } = await profileMalloc(source, { env: { HEAPLINE_MAX_STACKS: '50' } });
    expect([gaps, isFolded(profile)]).toEqual([[], true]);
    const ofLine = mallocRows(profile).filter(({ frames }) => frames.some(({ method }) => method.endsWith('sink')));
    // The VM's caches for that line are in it too.
    expect(Math.floor(sumOf(ofLine).bytes / 10_000)).toBe(30);
  });

  it('leaves children that are not Ruby as they are', async () => {
    const dir = scratch({ 'checked.c': '#include <stdio.h>\nint main(void) { puts("sanitized"); }' });
    execFileSync('cc', ['-fsanitize=address', '-o', 'checked', 'checked.c'], { cwd: dir });
    const script = `seq 20000 | sort -rn | gzip | gunzip | awk 'NR == 1'; "$0" -p '[1, 2].join()'; "$1"`;
    const command = JSON.stringify(['sh', '-c', script, process.execPath, path.join(dir, 'checked')]);
    const { outcome, profile, gaps } = await profileMalloc(`system(*${command}, err: :out, exception: true)`, {
      env: { ASAN_OPTIONS: 'detect_leaks=0', FORCE_COLOR: undefined },
    });
    expect([outcome.stdout, outcome.status, gaps]).toEqual(['20000\n1,2\nsanitized\n', 0, []]);
    expect(profile.processes).toHaveLength(1);
  });

  it('shows every figure, the heap pages and native callers in reports, also after a merge', async () => {
    const { dir, outcome } = await profileMalloc(`${TAKE}give_back(take(9_000_000)); take_unlocked(4_000_000)`);
    expect(outcome.stderr).toMatch(/4 MB .* probe\.so unlocked_work/);
    const cli = async (...args: string[]) => (await heapline(args, { cwd: dir })).stdout;
    const text = await cli('report', 'run.heapline', '--sort', 'mallocBytes', '--fields', 'all');
    expect(text).toMatch(/malloc +Share +Calls +Frees +Live +malloc peak +Mean life +Max life/);
    expect(text).toMatch(/heap pages: [\d,]+ allocated, \d+ freed, [\d,]+ live \([\d.]+ [kM]B\)/);
    expect(text).toMatch(/start-up, not in the totals: [\d.]+ MB/);

    copyFileSync(path.join(dir, 'run.heapline'), path.join(dir, 'copy.heapline'));
    await cli('merge', '-o', 'twice.heapline', 'run.heapline', 'copy.heapline');
    const [single, twice] = await Promise.all(
      ['run.heapline', 'twice.heapline'].map(async (file) => JSON.parse(await cli('report', file, '--format', 'json'))),
    );
    expect(single.malloc.heapPagesLive).toBe(single.malloc.heapPagesAllocated - single.malloc.heapPagesFreed);
    expect(twice.malloc.heapPagesAllocated).toBe(2 * single.malloc.heapPagesAllocated);
    expect(twice.totals.mallocBytes).toBe(2 * single.totals.mallocBytes);
  });

  it('works from a cache folder with a space and a colon in its path', async () => {
    const cache = path.join(scratch(), 'my cache: new');
    const { profile, gaps } = await profileMalloc(TAKE, { env: { HEAPLINE_CACHE_DIR: cache } });
    expect([askedBy(profile, 'take').bytes, gaps]).toEqual([123_000, []]);
  });
});

describe.runIf(IS_LINUX)('where malloc cannot be tracked', () => {
  const obstacles: { name: string; command: string[]; env?: Record<string, string>; says: RegExp }[] = [
    {
      name: 'LD_PRELOAD is dropped',
      command: ['env', '-u', 'LD_PRELOAD', 'ruby'],
      says: /`main.rb`: it started without/,
    },
    { name: 'CC names no compiler', command: ['ruby'], env: { CC: 'no-such-cc' }, says: /no-such-cc was not found/ },
  ];
  if (hasJemalloc) {
    const command = ['sh', '-c', `LD_PRELOAD=${JEMALLOC}:$LD_PRELOAD exec ruby "$0"`];
    obstacles.push({ name: 'jemalloc comes first', command, env: { PROBE_NO_PVALLOC: '1' }, says: /stands in front/ });
  }

  it.each(obstacles)('says so and tracks objects alone when $name', async ({ command, env = {}, says }) => {
    const { outcome, profile, gaps } = await profileMalloc(`${TAKE}use_every_function`, { ruby: { command, env } });
    expect([outcome.status, gaps]).toEqual([0, ['malloc-unavailable']]);
    expect(outcome.stderr).toMatch(says);
    expect([profile.rows.figures.mallocBytes, profile.sections.malloc]).toEqual([undefined, undefined]);
  });

  it('names the one process that it could not track', async () => {
    const source = `${TAKE}system({ "LD_PRELOAD" => nil }, "ruby", "child.rb")`;
    const { profile } = await profileMalloc(source, { files: { 'child.rb': '' } });
    expect(profile.warnings.map(({ message }) => message)).toEqual([expect.stringContaining('in `child.rb`')]);
    expect(askedBy(profile, 'take').bytes).toBe(123_000);
  });

  it("falls back on the cache's library where the shared folder cannot be named", async () => {
    const sharedDir = path.join(scratch(), 'a:b');
    mkdirSync(sharedDir);
    const { env } = await preparePreload(requestIn('.', {}, { LD_PRELOAD: '' }), sharedDir);
    expect(env?.LD_PRELOAD).toMatch(/^[^:]+\/malloc-\w+\/\w+\/libheapline-malloc-\w+\.so$/);
  });

  it('measures no malloc in a run that did not ask, inside one that did', async () => {
    const { env } = await preparePreload(requestIn('.', {}), scratch());
    const { profile, gaps } = await profileRuby(TAKE, { env, files: { 'probe.so': probeLibrary() } });
    expect([profile.rows.figures.mallocBytes, gaps]).toEqual([undefined, []]);
  });
});
