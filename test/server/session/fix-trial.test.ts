import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeProfile } from '../../../server/model/profile/file';
import type { RunInfo } from '../../../server/model/profile/model';
import { adviceIn } from '../../../server/session/advice';
import { undoFix } from '../../../server/session/fix-edits';
import { planTrial, tryFix, type TrialHost } from '../../../server/session/fix-trial';
import { Session } from '../../../server/session/session';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';
import { editingOnDisk } from './front';

const SOURCE = 'text = +""\r\n2000.times { |row| text += "row #{row}" }\r\nputs text.size';

/** A session with a front that edits files on the disk. Its later runs are saved profiles. */
async function start(first: Partial<RunInfo> = {}) {
  const root = scratch({ 'app.rb': SOURCE });
  const path = `${root}/app.rb`;
  const session = new Session();
  session.configure({ surroundings: { folders: [root] } });
  const read = () => readFileSync(path, 'utf8');
  async function show(name: string, bytes: number, run: Partial<RunInfo> = {}) {
    const allocations = [{ at: 'app.rb:2', bytes, objects: 4000 }];
    await writeProfile(`${root}/${name}`, profileOf(root, allocations, { cwd: root, exitStatus: 0, ...run }));
    await session.open({ path: `${root}/${name}` });
    return `${root}/${name}`;
  }
  /** `withFix` stands for the run of the edited file. */
  const hostWith = (withFix: () => Promise<string | undefined>): TrialHost<object> => ({
    ...editingOnDisk(path),
    chooseRun: async (_, recorded) => recorded,
    repeat: () => (read() === SOURCE ? show('again', 16e6, first) : withFix()),
  });
  const host = hostWith(() => show('after', 1e6, { options: first.options }));
  await show('before', 16e6, first);
  const [{ advice }] = await adviceIn(session, path, 0.5);
  return { root, path, session, host, hostWith, advice, read, show, trial: planTrial(session, path, advice)! };
}

test('a gain says that output went unseen, and the run to repeat has the options that were recorded', async () => {
  const options = { disableGc: true, RUBY_GC_HEAP_GROWTH_FACTOR: '1.1', testBody: 'a.rb:9' };
  const { root, session, host, trial, read } = await start({ options });
  const repeated: object[] = [];
  const tried = await tryFix(session, trial, { ...host, repeat: (run) => (repeated.push(run), host.repeat(run)) });
  expect(tried).toMatchObject({
    verdict: 'gain',
    text: 'The fix helps. Line 2: −15 MB, −94%. Whole run: −15 MB, −94%. Check its results: the output was not compared, as it went to a terminal.',
    undo: { original: SOURCE },
  });
  expect(read()).toContain('text << "row');
  const gcTuning = { RUBY_GC_HEAP_GROWTH_FACTOR: '1.1' };
  const env = { HEAPLINE_TEST_BODY: 'a.rb:9' };
  const configuration = { command: ['ruby', 'app.rb'], cwd: root, disableGc: true, gcTuning, env };
  expect(repeated).toMatchObject([{ configuration }, { configuration }]);
});

test.each<[string, number | undefined, Partial<RunInfo>]>([
  ['same', 16e6, {}],
  ['worse', 20e6, {}],
  ['failed', 1e6, { exitStatus: 1 }],
  ['unknown', 1e6, { stopped: true }],
  ['unknown', undefined, {}],
])('the verdict %s, on %s bytes, can be undone', async (verdict, bytes, run) => {
  const { root, session, hostWith, trial, read, show } = await start();
  const host = hostWith(async () => (bytes ? show('after', bytes, run) : undefined));
  const tried = await tryFix(session, trial, host);
  expect(tried?.verdict).toBe(verdict);
  expect(read()).not.toBe(SOURCE);
  await undoFix(session, tried!.undo!, host);
  expect([read(), session.current?.path]).toEqual([SOURCE, `${root}/again`]);
});

test('nothing is edited where the user declines, the run fails already, or the file has changed', async () => {
  const { root, path, session, host, trial, read, show } = await start();
  expect(await tryFix(session, trial, { ...host, chooseRun: async () => undefined })).toBeUndefined();
  const failing = { ...host, repeat: () => show('failed', 1e6, { exitStatus: 3 }) };
  await expect(tryFix(session, trial, failing)).rejects.toThrow('fails without the fix too, with exit status 3');
  expect(read()).toBe(SOURCE);
  writeFileSync(path, `# Edited\n${SOURCE}`);
  await expect(tryFix(session, trial, host)).rejects.toThrow('app.rb has changed since the fix was offered.');
  expect(existsSync(`${root}/again`)).toBe(false);
});

test('a file that was edited after the fix is not put back', async () => {
  const { root, path, session, host, trial, read } = await start();
  const tried = await tryFix(session, trial, host);
  writeFileSync(path, 'mine');
  await expect(undoFix(session, tried!.undo!, host)).rejects.toThrow('app.rb has been edited since the fix');
  expect([read(), session.current?.path]).toEqual(['mine', `${root}/after`]);
});

test('there is no trial of a run that did not end well by itself, or of a gain that a run would not show', async () => {
  for (const run of [{ exitStatus: 1 }, { stopped: true }, { exitStatus: undefined }])
    expect((await start(run)).trial).toBeUndefined();
  const { session, path, advice } = await start();
  expect(planTrial(session, path, { ...advice, lowersOnlyPeak: true })).toBeUndefined();
  const held = { field: 'peakBytes', bytes: 50e6 } as const;
  expect(planTrial(session, path, { ...advice, lowersOnlyPeak: true, held })).toBeDefined();
});
