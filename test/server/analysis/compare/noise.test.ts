import { expect, test } from 'vitest';
import { sum } from '../../../../server/base/sum';
import { writeProfile } from '../../../../server/model/profile/file';
import { FixOutcomeRequest } from '../../../../server/protocol/fix';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const [GREEN, RED] = ['\x1b[32m', '\x1b[31m'];

const colourOf = (text: string) => (text.includes(GREEN) ? 'gain' : text.includes(RED) ? 'worse' : 'same');

/** The bytes of each line, before and after, and the verdicts on the run and on its first line. */
const CASES: [name: string, before: number[], after: number[], ofRun: string, ofLine: string][] = [
  ['a large saving', [5e6, 1e6], [1e6, 1e6], 'gain', 'gain'],
  ['a large cost', [1e6, 1e6], [5e6, 1e6], 'worse', 'worse'],
  ['a line that halves in a large run', [10e6, 900e6], [5e6, 900e6], 'gain', 'gain'],
  ['a line that doubles in a large run', [5e6, 900e6], [10e6, 900e6], 'worse', 'worse'],
  ['a saving that is nothing to the run', [0.6e6, 900e6], [0.1e6, 900e6], 'same', 'gain'],
  ['drift in every line', [400e6, 500e6], [398e6, 497e6], 'same', 'same'],
  ['a cost that only moves', [5e6, 1e6], [1e6, 5e6], 'same', 'gain'],
  ['a saving that drift outweighs', [4e6, 900e6], [1e6, 905e6], 'same', 'gain'],
  ['a large share of next to nothing', [400, 400], [1600, 400], 'same', 'same'],
  ['a line above its floor in a run below its own', [4000, 400], [16_000, 400], 'same', 'worse'],
  ['a little on each of many lines', Array(40).fill(3000), Array(40).fill(1500), 'gain', 'same'],
];

test.each(CASES)('the editor and diff agree on %s', async (_, before, after, ofRun, ofLine) => {
  const root = scratch({ 'app.rb': before.map((_, at) => `step ${at}\n`).join('') });
  const save = (name: string, lines: number[], year: number) => {
    const allocations = lines.map((bytes, at) => ({ at: `app.rb:${at + 1}`, bytes, objects: 9 }));
    return writeProfile(`${root}/${name}`, profileOf(root, allocations, { startedAt: `${year}-01-01T00:00:00Z` }));
  };
  await Promise.all([save('before', before, 2024), save('after', after, 2025)]);

  const editor = await startServer(root, { settings: { annotations: { thresholdPercent: 0 } } });
  for (const name of ['before', 'after']) await editor.show(name);
  const trial = { uri: editor.uri('app.rb'), edits: [], before: `${root}/before`, recordedLine: 1, line: 0 };
  const { verdict } = await editor.request(FixOutcomeRequest, trial);
  const [{ change }] = await editor.annotations('app.rb');
  expect([verdict, change?.direction.replace('regression', 'worse') ?? 'same']).toEqual([ofRun, ofLine]);

  const env = { FORCE_COLOR: '1', NO_COLOR: '' };
  const { stdout } = await heapline(['diff', 'before', 'after', '--top', '0'], { cwd: root, env });
  const rowOf = (ending: RegExp) => stdout.split('\n').findLast((line) => ending.test(line))!;
  expect([rowOf(/Allocated bytes/), rowOf(/app\.rb:1\b/)].map(colourOf)).toEqual([ofRun, ofLine]);
  expect(stdout.includes('within the noise')).toBe(ofRun === 'same' && sum(before) !== sum(after));
});
