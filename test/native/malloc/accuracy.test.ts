// Needs gems.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../../support/scratch';
import { countBothWays, PROGRAMS } from './valgrind';

const hasValgrind = process.platform === 'linux' && !spawnSync('valgrind', ['--version']).error;
if (!hasValgrind) console.warn('SKIPPED: the check of malloc totals needs Linux and valgrind.');

it.runIf(hasValgrind).each([
  ['nokogiri', PROGRAMS.nokogiri, '5'],
  ['zlib', PROGRAMS.zlib, '100'],
])("comes within 2% of valgrind's totals on %s", async (_, program, rounds) => {
  const { valgrind, withStartup } = await countBothWays(['ruby', program, rounds], path.join(scratch(), 'a.heapline'));
  expect(Math.abs(withStartup.bytes / valgrind.bytes - 1)).toBeLessThan(0.02);
  expect(Math.abs(withStartup.calls / valgrind.calls - 1)).toBeLessThan(0.02);
});
