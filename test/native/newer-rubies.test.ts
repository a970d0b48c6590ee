import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { profileRuby } from '../support/profile-ruby';
import { atLeast } from '../support/rubies';
import { INTERPRETERS } from './trackers';

const NEWEST = INTERPRETERS.at(-1)!;

it('keeps class names and shared bytes on a Ruby that is newer than it knows', async () => {
  const run = await profileRuby(
    `class Made; end
     module Mixed; def mixed = Made.new; end
     class Maker; include Mixed; def own = mixed; def self.make = new.own; end
     Maker.make
     TEXT = "x" * 1_000_000 #=> String bytes=1000000..1001000
     TEXT.dup #=> * bytes=0..1000`,
    { ruby: NEWEST, env: { HEAPLINE_CFLAGS: '-O0 -DHL_NEWEST_KNOWN_RUBY=300' } },
  );
  expect(run.profile.warnings.map(({ code }) => code)).toEqual(['public-stacks']);
  expect(run.stacks('Made')[0].frames.map(({ method }) => method)).toEqual(
    expect.arrayContaining(['Mixed#mixed', 'Maker#own', 'Maker.make']),
  );
});

const hasZjit =
  atLeast(NEWEST, '4.1') && execFileSync(NEWEST.executable, ['-e', 'print defined?(RubyVM::ZJIT)']).length > 0;
if (!hasZjit) console.warn('SKIPPED: the tests of ZJIT need Ruby 4.1 or later, built with it.');

describe.runIf(hasZjit)('ZJIT', () => {
  it.each([
    ['from the start', ['--zjit'], ''],
    ['by the program', [], 'RubyVM::ZJIT.enable'],
  ])('turned on %s leaves the program running, and the profile incomplete', async (_, flags, code) => {
    const run = await profileRuby(
      `${code}
       class Made; end
       def pair(n) = [Made.new, n]
       def text(n) = pair(n).last.to_s #=> String objects=20000
       20_000.times { |n| text(n) }
       GC.start`,
      { ruby: NEWEST, args: [...flags, 'main.rb'] },
    );
    expect(run.outcome.status).toBe(0);
    expect(run.gaps).toEqual(['zjit']);
  });
});
