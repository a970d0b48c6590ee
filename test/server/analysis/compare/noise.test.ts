import { expect, test } from 'vitest';
import { diffPage } from '../../../../server/analysis/compare/diff';
import { writeProfile } from '../../../../server/model/profile/file';
import { FixOutcomeRequest } from '../../../../server/protocol/fix';
import { diff } from '../../../../server/session/diff';
import { judgeFix } from '../../../../server/session/fix-verdict';
import { openLocal } from '../../../../server/session/open';
import { Session } from '../../../../server/session/session';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const TONES: Record<string, string> = { gain: 'good', same: 'plain', worse: 'bad' };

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

/** Two runs of one command, in a folder with its source. */
async function saveRuns(...runs: number[][]) {
  const root = scratch({ 'app.rb': runs[0].map((_, at) => `step ${at}\n`).join('') });
  const paths = runs.map((_, index) => `${root}/${index}.heapline`);
  for (const [index, lines] of runs.entries()) {
    const allocations = lines.map((bytes, at) => ({ at: `app.rb:${at + 1}`, bytes, objects: 9 }));
    await writeProfile(paths[index], profileOf(root, allocations, { startedAt: new Date(index * 1000).toISOString() }));
  }
  return { root, paths, trial: { before: paths[0], recordedLine: 1, line: 0 } };
}

test.each(CASES)('a fix, the changed lines and a diff agree on %s', async (_, before, after, ofRun, ofLine) => {
  const { root, paths, trial } = await saveRuns(before, after);
  const session = new Session();
  session.configure({ surroundings: { folders: [root] } });
  await session.open({ path: paths[1], previous: paths[0] });
  expect((await judgeFix(session, { ...trial, path: `${root}/app.rb` })).verdict).toBe(ofRun);
  const hasFirstLine = Object.values(session.changedLines(0)).map((rows) => rows.some(({ now }) => now?.line === 1));
  expect(hasFirstLine).toEqual([ofLine === 'gain', ofLine === 'worse']);

  const found = diff(await openLocal(paths[0]), await openLocal(paths[1]), {
    by: ['line'],
    charge: 'own',
    top: 0,
    isForPeople: true,
  });
  const [totals, lines] = diffPage(found, [], [])
    .flat()
    .filter((block) => 'rows' in block);
  const firstLine = lines.rows.findIndex((cells) => cells.at(-1) === 'app.rb:1');
  expect([totals.tones![0], lines.tones![firstLine]]).toEqual([TONES[ofRun], TONES[ofLine]]);
});

test.each([
  ['gain', [10e6, 900e6], [5e6, 900e6]],
  ['same', [1600, 400], [400, 400]],
])('the language server and the CLI both say %s', async (verdict, before, after) => {
  const { root, paths, trial } = await saveRuns(before, after);
  const editor = await startServer(root);
  for (const path of paths) await editor.show(path);
  const outcome = await editor.request(FixOutcomeRequest, { ...trial, uri: editor.uri('app.rb'), edits: [] });
  const [{ change }] = await editor.annotations('app.rb');
  expect([outcome.verdict, change?.direction ?? 'same']).toEqual([verdict, verdict]);

  const { stdout } = await heapline(['diff', ...paths], { env: { FORCE_COLOR: '1', NO_COLOR: '' } });
  const greenRows = stdout.split('\n').filter((line) => line.includes('\x1b[32m'));
  const rowNames = [expect.stringContaining('Allocated bytes'), expect.stringContaining('app.rb:1')];
  expect(greenRows).toEqual(verdict === 'gain' ? rowNames : []);
  expect(stdout.includes('That is within the noise.')).toBe(verdict === 'same');
});
