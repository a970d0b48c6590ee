import { execFile } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { CodeActionRequest, ResponseError, ShutdownRequest, type CodeAction } from 'vscode-languageserver-protocol';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { readProfile } from '../../../server/model/profile/file';
import {
  ChooseRunRequest,
  FixOutcomeRequest,
  RepeatRunRequest,
  SaveEditsRequest,
  TryFixRequest,
  type FixTrial,
} from '../../../server/protocol/fix';
import { DebuggeeInterruptedRequest } from '../../../server/protocol/launch';
import {
  OpenProfileRequest,
  StateChangedNotification,
  StateRequest,
  USER_ERROR_CODE,
} from '../../../server/protocol/profile';
import { TreeRequest } from '../../../server/protocol/tree';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';
import { figureAt, startEditor } from '../record/launch/session';

const APP = `Array.new(20_000) { Object.new }
raise KeyError, "no card" if File.exist?("broken")
def page
  text = +""
  2000.times { |row| text += "row #{row}" }
  text
end
puts page.size
"x" * 40_000_000 if File.exist?("costly")
if File.exist?("slow") then puts "waiting"; sleep; end
`;

async function open() {
  const root = scratch({ 'app.rb': APP });
  const editor = await startEditor(root);
  const runWith = async (flag?: string) => {
    if (flag) writeFileSync(`${root}/${flag}`, '');
    const result = await editor.launch({ program: 'app.rb' });
    if (flag) rmSync(`${root}/${flag}`);
    return { ...result, ...(await editor.request(StateRequest)) };
  };
  return { root, editor, runWith };
}

test('a run that raises is shown as a failure, is compared with nothing, and is never the baseline', async () => {
  const { editor, runWith } = await open();
  const good = await runWith();
  const failed = await runWith('broken');
  const failure = { cause: 'KeyError (no card) at app.rb:2', position: { uri: editor.uri('app.rb'), line: 1 } };
  expect(failed.profile).toMatchObject({ failure, text: expect.stringMatching(/\(partial\)$/) });
  expect(failed.baseline).toMatchObject({ path: good.path, obstacle: expect.stringContaining('KeyError') });
  expect(failed.baseline!.text).toBeUndefined();
  const annotations = await editor.annotations('app.rb');
  expect(annotations[0]!.text).toMatch(/\(partial\)$/);
  expect(annotations.filter(({ change }) => change)).toEqual([]);
  const [first] = await editor.request(TreeRequest, { groupBy: 'line', libraries: false });
  expect(first).toMatchObject({ kind: 'failure', position: failure.position });

  expect((await runWith('broken')).baseline!.text).toBeUndefined();
  const again = await runWith();
  expect(again.profile!.failure).toBeUndefined();
  expect(again.baseline).toMatchObject({ path: good.path, text: expect.any(String) });

  const reloaded = await startEditor(again.profile!.run.root);
  const { baseline } = await reloaded.request(OpenProfileRequest, { path: again.path!, previous: good.path });
  expect(baseline).toEqual(again.baseline);
});

test('a run that is stopped is no gain and no baseline, and one that loses its window is saved', async () => {
  const { root, editor, runWith } = await open();
  const good = await runWith();
  const stopping = runWith('slow');
  await editor.prints('waiting');
  await editor.stop();
  expect((await stopping).baseline).toMatchObject({ path: good.path, obstacle: expect.stringContaining('stopped') });
  expect((await runWith()).baseline!.path).toBe(good.path);

  // The program outlasts the few seconds for which a closing window waits.
  writeFileSync(`${root}/app.rb`, `trap("TERM") {}\n${APP}`);
  writeFileSync(`${root}/slow`, '');
  const closing = await startEditor(root);
  const result = closing.launch({ program: 'app.rb' });
  const { path } = await closing.event('started');
  await closing.waitFor(StateChangedNotification, ({ profile }) => (profile?.totals.objects ?? 0) > 20_000);
  const shutDown = closing.request(ShutdownRequest.type);
  await expect.poll(() => existsSync(path), { timeout: 60_000 }).toBe(true);
  const saved = await readProfile(path);
  expect(saved.run.stopped).toBe(true);
  expect(figureAt(saved, 'app.rb', 2)).toBeGreaterThanOrEqual(20_000);
  await closing.stop();
  await Promise.all([result, shutDown]);
});

test('a fix is judged by the next run: a gain, a failure or a loss', async () => {
  const { root, editor, runWith } = await open();
  await runWith();
  const range = { start: { line: 4, character: 0 }, end: { line: 4, character: 0 } };
  const params = { textDocument: { uri: editor.uri('app.rb') }, range, context: { diagnostics: [] } };
  const actions = (await editor.request(CodeActionRequest.type, params)) as CodeAction[];
  const action = actions.find(({ title }) => title.startsWith('Apply and measure'))!;
  const trial = action.command!.arguments![0] as FixTrial;
  const outcomeWith = (flag?: string) => runWith(flag).then(() => editor.request(FixOutcomeRequest, trial));
  expect((await outcomeWith()).verdict).toBe('same');

  const { connection } = editor;
  connection.onRequest(ChooseRunRequest, ({ recorded }) => recorded.configuration);
  connection.onRequest(RepeatRunRequest, async ({ run }) => (await editor.launch(run)).path!);
  connection.onRequest(SaveEditsRequest, () => new ResponseError<void>(USER_ERROR_CODE, 'It is read-only.'));
  await expect(editor.request(TryFixRequest, trial)).rejects.toMatchObject({
    code: USER_ERROR_CODE,
    message: 'It is read-only.',
  });
  connection.onRequest(SaveEditsRequest, ({ edits }) => {
    const original = readFileSync(`${root}/app.rb`, 'utf8');
    const fixed = TextDocument.applyEdits(TextDocument.create('', 'ruby', 1, original), edits);
    writeFileSync(`${root}/app.rb`, fixed);
    return { original, fixed };
  });
  expect(await editor.request(TryFixRequest, trial)).toEqual({
    verdict: 'gain',
    text: expect.stringMatching(/^The fix helps\. Line 5: −[\d.]+ MB, −9[\d.]+%\. Whole run: −[\d.]+ MB/),
  });
  expect(await outcomeWith('broken')).toEqual({ verdict: 'failed', text: expect.stringContaining('no card') });
  expect(await outcomeWith('costly')).toEqual({ verdict: 'worse', text: expect.stringMatching(/Whole run: \+/) });
});

test('a fix that costs a little on its line and saves on another is a gain there, however large the run', async () => {
  const root = scratch({ 'action.rb': 'includes\nrest\n', 'page.erb': 'rows\n' });
  const editor = await startEditor(root);
  const show = (action: number, page: number) => {
    const bytes = { 'action.rb:1': action, 'action.rb:2': 900e6, 'page.erb:1': page };
    return editor.show(
      profileOf(
        root,
        Object.entries(bytes).map(([at, bytes]) => ({ at, bytes, objects: 9 })),
      ),
    );
  };
  const before = (await show(20_000, 6e6)).profile!.path!;
  await show(25_000, 1e6);
  const trial = { uri: editor.uri('action.rb'), edits: [], before, recordedLine: 1, line: 0 };
  expect(await editor.request(FixOutcomeRequest, trial)).toEqual({
    verdict: 'gain',
    text: 'The fix helps. page.erb:1: −5 MB, −83%. Whole run: −5 MB, −0.6%.',
  });
});

test("after a debugger's Restart, the profile is of the new start and the edited source alone", async () => {
  const root = scratch({ 'app.rb': 'Array.new(3000) { Object.new }\n' });
  const editor = await startEditor(root);
  const result = editor.recordDebuggee({ script: 'app.rb' });
  const { env } = await editor.event('environment');
  const start = () => promisify(execFile)('ruby', ['app.rb'], { cwd: root, env: { ...process.env, ...env } });
  await start();
  writeFileSync(`${root}/app.rb`, 'Array.new(4000) { Object.new }\n');
  await editor.request(DebuggeeInterruptedRequest, { by: 'restart', atMs: Date.now() });
  await start();
  await editor.stop();
  expect((await editor.saved(result)).processes).toHaveLength(1);
  expect(await editor.annotation('app.rb', 1)).toMatch(/ 4,0\d\d objects$/);
});

test('a program that execs is one process', async () => {
  const editor = await startEditor(scratch({ 'first.rb': 'exec "ruby", "-e", "Object.new"\n' }));
  const { summary } = await editor.launch({ program: 'first.rb' });
  expect(summary).not.toContain('processes');
  expect((await editor.shown())!.processCount).toBe(1);
});

test('with no Ruby, every kind of command says how to get one', async () => {
  const root = scratch({ 'app.rb': APP });
  writeFileSync(`${root}/rails`, '#!/usr/bin/env ruby\n', { mode: 0o755 });
  const editor = await startEditor(root);
  for (const what of [{ program: 'app.rb' }, { command: 'rspec' }, { command: './rails server' }])
    await expect(editor.launch({ ...what, env: { PATH: root } })).rejects.toThrow(/No Ruby.*Install Ruby.*rubyPath/s);
});
