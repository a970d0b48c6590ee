import { describe, expect, test } from 'vitest';
import { accountsOf, lastSample, programBytes } from '../../../server/model/profile/account-section';
import { run as runCommand } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { RUBIES } from '../../support/rubies';
import { hasJemalloc, IS_LINUX, JEMALLOC } from '../malloc/probe';

if (!IS_LINUX) console.warn('SKIPPED: the tests of resident memory need Linux.');

/** It ends with 30 MB from loading, 40 MB from work, 25 MB of native memory, and 40 MB that malloc cannot give back. */
const PROGRAM = `require "fiddle"
require_relative "boot"
KEPT = Array.new(4000) { "k" * 10_000 }
blocks = Array.new(6500) { Fiddle.malloc(10_000).tap { |address| Fiddle::Pointer.new(address)[0, 10_000] = FILL } }
blocks.each_with_index { |address, at| Fiddle.free(address) if at % 13 >= 5 }
print File.read("/proc/self/status")[/VmRSS:\\s+(\\d+)/, 1].to_i * 1024`;
const FILES = { 'boot.rb': 'FILL = "f" * 10_000\nTABLE = Array.new(3000) { "t" * 10_000 }' };

const megabytes = (bytes = NaN) => bytes / 1e6;

const ALLOCATORS = [
  { allocator: 'glibc', env: {} },
  ...(hasJemalloc ? [{ allocator: 'jemalloc', env: { LD_PRELOAD: JEMALLOC } }] : []),
];

describe.runIf(IS_LINUX).for(RUBIES)('Ruby $name', (ruby) => {
  test.for(ALLOCATORS)('the parts of resident memory are measured under $allocator', async ({ allocator, env }) => {
    const run = await profileRuby(PROGRAM, { ruby, files: FILES, env });
    const [account] = accountsOf(run.profile);
    const last = lastSample(account);
    expect(account.allocator).toBe(allocator);
    const expectNear = (part: keyof typeof last.parts, least: number, most: number) => {
      expect(megabytes(last.parts[part]), part).toBeGreaterThanOrEqual(least);
      expect(megabytes(last.parts[part]), part).toBeLessThan(most);
    };
    expectNear('loadingObjects', 30, 34);
    expectNear('workObjects', 40, 42);
    expectNear('native', 25, 36);
    expectNear('freedByMalloc', allocator === 'glibc' ? 30 : 0, 50);
    expectNear('unexplained', -10, 10);
    expectNear('tracker', 0.2, 15);

    const plain = await runCommand(ruby.command[0], [...ruby.command.slice(1), 'main.rb'], { cwd: run.dir, env });
    expect(Math.abs(programBytes(last) / Number(plain.stdout) - 1)).toBeLessThan(0.1);
  });

  test("a worker's pages are shared until it writes to them", async () => {
    const run = await profileRuby(
      `TEXTS = Array.new(6000) { "t" * 10_000 }
       Process.wait(fork { "idle".dup })
       Process.wait(fork { "busy".dup; TEXTS.first(4000).each { |text| text.tr!("t", "u") } })`,
      { ruby },
    );
    const [idle, busy] = accountsOf(run.profile).slice(1);
    expect(megabytes(lastSample(idle).parts.earlierObjects)).toBeGreaterThan(60);
    expect(megabytes(lastSample(idle).programPrivateBytes)).toBeLessThan(12);
    expect(megabytes(busy.copiedBytes! - idle.copiedBytes!)).toBeGreaterThan(35);
    expect(megabytes(busy.copiedBytes! - idle.copiedBytes!)).toBeLessThan(48);
  });
});
