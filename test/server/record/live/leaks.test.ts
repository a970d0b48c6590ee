import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { PublishDiagnosticsParams } from 'vscode-languageserver-protocol';
import { leaksOf, type Leak } from '../../../../server/analysis/leaks/leak';
import { readProfile } from '../../../../server/model/profile/file';
import { ProfileView } from '../../../../server/model/query/view';
import { runPiped } from '../../../../server/record/launch/piped';
import { RecordedRun } from '../../../../server/record/launch/recorded-run';
import { Watcher } from '../../../../server/record/live/watcher';
import { scratch } from '../../../support/scratch';
import { eventually, heaplineInBackground } from '../launch/background';
import { startEditor } from '../launch/session';

const PLANTED = `require "set"
SEEN = Set.new
def remember(id)
  SEEN.merge(Array.new(100) { |i| "session #{id} #{i}" })
end
def handle(id)
  5000.times { |i| "churn #{i}" }
  remember(id)
end
(1..).each { |id| handle(id); sleep 0.005; break if File.exist?("stop") }`;

/**
 * Watches `step` for forty samples, with the default rule. The program takes one step a sample and churns between
 * them, so what the detector sees does not depend on the machine's speed.
 */
async function leaksOver(setup: string, step: string): Promise<Leak[]> {
  const loop = `(0..).each do |step|
    #{STEP}
    File.write("done-#{step}", "")
    (3000.times { |i| "churn #{i}" }; sleep 0.005) until File.exist?("go-#{step}")
  end`;
  const cwd = scratch({ 'app.rb': `${setup}\n${loop.replace('#{STEP}', step)}` });
  const request = { command: ['ruby', 'app.rb'], cwd, root: cwd, env: process.env, output: path.join(cwd, 'out') };
  const run = await RecordedRun.prepare({ ...request, options: { live: true }, onProgress() {}, onFatal: expect.fail });
  const program = runPiped(run.invocation, () => {});
  const found = new Map<string, Leak>();
  const errors: unknown[] = [];
  let steps = 0;
  const read: typeof run.read = async (how) => {
    await eventually(() => existsSync(path.join(cwd, `done-${steps}`))).toBe(true);
    return run.read(how);
  };
  const watcher = new Watcher(
    { read, send: async (command) => (command === 'measure' ? undefined : run.send(command)) },
    {
      leaks: { threshold: 1000, increases: 10, intervalSeconds: 0.01 },
      viewOf: (profile) => new ProfileView(profile),
      onUpdate(profile) {
        for (const leak of leaksOf(profile)) found.set(leak.place.label, leak);
        writeFileSync(path.join(cwd, `go-${steps++}`), '');
      },
      onError: (error) => errors.push(error),
    },
  );
  onTestFinished(async () => {
    await watcher.stop();
    process.kill(program.pid!, 'SIGKILL');
    await run.dispose();
  });
  await eventually(() => steps).toBeGreaterThan(40);
  expect(errors).toEqual([]);
  return [...found.values()];
}

test('steady churn, and a bounded cache that fills and then evicts, raise nothing', async () => {
  const cache = '3000.times { |i| CACHE["key #{step} #{i}"] = [i]; CACHE.shift if CACHE.size > 24_000 }';
  expect(await leaksOver('CACHE = {}', cache)).toEqual([]);
});

test('a leak is told from the garbage of its own line', async () => {
  const leaks = await leaksOver('KEPT = []', '20_000.times { |i| s = i.to_s; KEPT << s if i % 5 == 0 }');
  expect(leaks).toMatchObject([{ place: { label: 'app.rb:3' }, isSpread: false }]);
});

test('a class that grows over many lines, too slowly on each, is reported on the fastest', async () => {
  const lines = [100, 100, 200, 100, 100, 100, 100].map((count) => `${count}.times { KEPT << Job.new }`);
  const leaks = await leaksOver('KEPT = []; Job = Class.new', lines.join('\n'));
  expect(leaks).toMatchObject([{ place: { label: 'app.rb:5' }, isSpread: true, classes: ['Job'] }]);
});

test('heapline watch finds a planted leak among heavy churn at its line, and saves it', async () => {
  const cwd = scratch({ 'app.rb': PLANTED });
  const { output, status } = heaplineInBackground(['watch', '--interval', '0.1', '--', 'ruby', 'app.rb'], { cwd });
  await eventually(() => output.stderr).toContain('Hot frame');
  writeFileSync(path.join(cwd, 'stop'), '');
  expect(await status).toBe(0);

  expect(output.stderr).toMatch(/^app\.rb:4: Possible leak: .* grew by [\d.]+k, about [\d,.k]+ a \w+ \(String/m);
  expect(output.stderr).toMatch(/Call path, .* live: app\.rb:4 ← app\.rb:8 ← app\.rb:10/);
  expect(output.stderr).not.toMatch(/app\.rb:7: Possible/);
  expect(leaksOf(await readProfile(path.join(cwd, 'profile.heapline')))).toMatchObject([{ place: { line: 4 } }]);
});

test('the editor gets it as a diagnostic, which follows its line and goes when the line is edited', async () => {
  const editor = await startEditor(scratch({ 'app.rb': PLANTED }), {
    settings: { leaks: { threshold: 500, increases: 4, intervalSeconds: 0.1 } },
  });
  const leaks = () =>
    editor
      .received<PublishDiagnosticsParams>({ method: 'textDocument/publishDiagnostics' })
      .at(-1)
      ?.diagnostics.filter(({ code }) => code === 'leak');
  const result = editor.launch({ program: 'app.rb' });
  await eventually(leaks).toMatchObject([
    { message: expect.stringContaining('Possible leak'), range: { start: { line: 3, character: 2 } } },
  ]);
  expect(leaks()![0].relatedInformation![0]).toMatchObject({
    message: expect.stringContaining('app.rb:4 ← app.rb:8'),
    location: { uri: editor.uri('app.rb'), range: { start: { line: 7 } } },
  });
  await editor.stop();
  await result;

  await editor.edit('app.rb', `# new\n${PLANTED}`);
  await eventually(leaks).toMatchObject([{ range: { start: { line: 4 } } }]);
  await editor.edit('app.rb', PLANTED.replace('SEEN.merge', 'SEEN.replace'));
  await eventually(leaks).toEqual([]);
});
