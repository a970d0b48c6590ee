import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { adviceIn } from '../../../server/session/advice';
import { undoFix } from '../../../server/session/fix-edits';
import { planTrial, tryFix } from '../../../server/session/fix-trial';
import { scratch } from '../../support/scratch';
import { editingOnDisk, startSession } from './front';

const HOT = '2000.times { |row| text += "row #{row}" }\n';

/** Runs a script that appends to `text` on its line 2, and gets ready to try the fix. */
async function profile(firstLine: string, lastLine: string) {
  const root = scratch({ 'app.rb': `${firstLine}\n${HOT}${lastLine}\n` });
  const path = `${root}/app.rb`;
  const front = startSession(root);
  await front.launch({ program: 'app.rb' });
  const [{ advice }] = await adviceIn(front.session, path, 0.5);
  const trial = planTrial(front.session, path, advice)!;
  const host = editingOnDisk(path);
  const tryIt = () =>
    tryFix<object>(front.session, trial, {
      ...host,
      chooseRun: async (_, { configuration }) => configuration,
      repeat: async (configuration) => (await front.launch(configuration)).path,
    });
  return { ...front, root, path, host, tryIt };
}

test('a front needs only the session to run a program, get advice, try its fix and compare', async () => {
  const { session, output, tryIt } = await profile('text = +""', 'puts text.size');
  expect(await tryIt()).toEqual({ verdict: 'gain', text: expect.stringMatching(/%\. The output is the same\.$/) });
  expect(output()).toBe('14890\n'.repeat(3));
  expect(session.changedLines(0.5).gains).toMatchObject([{ now: { line: 2 } }]);
});

test('a fix that changes the output is no gain, though a part of that varies anyway', async () => {
  // Only `<<` changes the string that `title` has too.
  const report = 'puts "The report of process #{$$}", "Its title has #{title.size} letters"';
  const { session, path, host, tryIt } = await profile('text = +""; title = binding.local_variable_get(:text)', report);
  const tried = await tryIt();
  expect(tried).toMatchObject({
    verdict: 'failed',
    text: 'With the fix, the output differs: line 2 had "Its title has 0 letters", and now has "Its title has 14890 letters".',
  });
  expect([session.obstacle, session.changedLines(0.5).gains]).toEqual([
    "Not comparable: the fix changed the program's output.",
    [],
  ]);
  await undoFix(session, tried!.undo!, host);
  expect(readFileSync(path, 'utf8')).toContain(HOT);
});

test('what was edited since the advice is not counted as a part of the fix', async () => {
  const { root, tryIt } = await profile('text = +""', 'Array.new(File.exist?("lean") ? 0 : 9_000_000)');
  writeFileSync(`${root}/lean`, '');
  const tried = await tryIt();
  expect(tried?.text).toMatch(/Whole run: −1\d(\.\d)? MB.* the output was not compared, as there was none\.$/);
  expect(tried?.undo).toBeDefined();
});
