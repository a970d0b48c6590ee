import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { ARM64_ROOT } from '../../../scripts/other-platforms.js';
import { heapline } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { scratch } from '../../support/scratch';
import { CAN_CROSS_BUILD, EXTCONF, PRELOAD_FLAGS, PRELOAD_SOURCE, SLOW, step } from './build';

const PROGRAM = `class Made; end
def deep(levels, &) = levels.zero? ? yield : [1].each { deep(levels - 1, &) }
deep(60) { 1000.times { Made.new } } #=> Made objects=1000 retainedObjects=0
$kept = Array.new(50) { Made.new } #=> Made objects=50 retainedObjects=50 retainedBytes=2000
Array.new(3) { Thread.new { 100.times { Made.new } } }.each(&:join) #=> Made objects=300
Fiber.new { 7.times { Made.new } }.resume #=> Made objects=7
Process.wait(fork { 9.times { Made.new } }) #=> Made objects=9
GC.compact
$text = "x" * 5_000_000 #=> String retainedBytes=5000000..5000200
$more = String.new(capacity: 3_000_000) #=> (malloc) mallocLiveBytes=3000000..3100000
print RUBY_PLATFORM, " ", Heapline.report { Made.new }.total_allocated`;

/** Debian's Ruby for arm64 under qemu. `variables` reach it and not qemu. */
function emulatedRuby(...variables: string[]): string[] {
  const abi = readdirSync(path.join(ARM64_ROOT, 'usr/lib/ruby')).find((name) => /^\d/.test(name));
  const libraries = ['lib', 'lib/aarch64-linux-gnu'].flatMap((dir) => ['-I', `${ARM64_ROOT}/usr/${dir}/ruby/${abi}`]);
  const qemu = ['qemu-aarch64-static', '-L', ARM64_ROOT, ...variables.flatMap((variable) => ['-E', variable])];
  return ['env', '-u', 'LD_PRELOAD', ...qemu, path.join(ARM64_ROOT, 'usr/bin/ruby'), '--disable-gems', ...libraries];
}

it.runIf(CAN_CROSS_BUILD)(
  'builds for arm64, and there counts, checks every stack, tracks malloc and snapshots',
  SLOW,
  async () => {
    const cwd = scratch();
    await step([...emulatedRuby(), EXTCONF], { cwd });
    await step(['make', '-j2'], { cwd });
    await step(['aarch64-linux-gnu-gcc', ...PRELOAD_FLAGS, PRELOAD_SOURCE, '-ldl', '-o', 'preload.so'], { cwd });

    // The run takes a tracker that is loaded already. The one that it would build is for this machine.
    const command = [...emulatedRuby(`LD_PRELOAD=${cwd}/preload.so`), `-r${cwd}/heapline.so`];
    const run = await profileRuby(PROGRAM, {
      ruby: { command, env: { HEAPLINE_STACKS: 'check' } },
      flags: ['--malloc', '--heap'],
    });
    expect(run.outcome.stdout).toMatch(/^aarch64-linux\S* 1$/);
    expect(run.gaps).toEqual([]);
    expect(run.profile.warnings.map(({ message }) => message.replace(/[1-9]\d+/, 'many'))).toContain(
      "0 of many stacks differed from Ruby's own.",
    );
    expect(run.profile.warnings.map(({ code }) => code)).not.toContain('public-stacks');
    expect((await heapline(['heap', 'why', 'run.heapline', 'main.rb:4'], { cwd: run.dir })).stdout).toContain('$kept');
  },
);
