import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import type { PublishDiagnosticsParams } from 'vscode-languageserver-protocol';
import { leaksOf } from '../../../../server/analysis/leaks/leak';
import { readProfile } from '../../../../server/model/profile/file';
import { linesOf } from '../../../../server/model/query/lines';
import { ProfileView } from '../../../../server/model/query/view';
import { attachToRun } from '../../../../server/record/live/attached-run';
import { findRun } from '../../../../server/record/live/running';
import { heapline } from '../../../support/cli';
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

test('heapline watch finds a planted leak among heavy churn at its line, and saves it', async () => {
  const cwd = scratch({ 'app.rb': PLANTED });
  const { output, status } = heaplineInBackground(['watch', '--interval', '0.1', '--', 'ruby', 'app.rb'], { cwd });
  await eventually(() => output.stderr).toContain('Hot frame');
  writeFileSync(path.join(cwd, 'stop'), '');
  expect(await status).toBe(0);

  expect(output.stderr).toMatch(/^app\.rb:4: Possible leak: .* grew by [\d.]+k, about [\d,.k]+ a \w+ \(String/m);
  expect(output.stderr).toMatch(/Call path, .* live: app\.rb:4 ← app\.rb:8 ← app\.rb:10/);
  expect(output.stderr).not.toMatch(/app\.rb:7: Possible/);
  expect(output.stderr).toMatch(/\nFound 1 possible leak:\n {2}app\.rb:4: Possible leak: .*\n$/);
  expect(leaksOf(await readProfile(path.join(cwd, 'profile.heapline')))).toMatchObject([{ place: { line: 4 } }]);
});

test('heapline watch finds bytes that leak in few objects, or in one', async () => {
  const source = `$pages = []
    $log = +""
    until File.exist?("stop")
      $pages << ("x" * 50_000)
      $log << ("y" * 20_000)
      sleep 0.02
    end`;
  const cwd = scratch({ 'app.rb': source });
  const flags = ['--interval', '0.05', '--threshold', '50', '--increases', '5'];
  const { output, status } = heaplineInBackground(['watch', ...flags, '--', 'ruby', 'app.rb'], { cwd });
  await eventually(() => output.stderr).toMatch(/app\.rb:4: Possible leak: live bytes .* grew by [\d.]+ [kM]B, about/);
  await eventually(() => output.stderr).toMatch(/app\.rb:2: Possible leak: .*\(String\)\. Something keeps adding/);
  writeFileSync(path.join(cwd, 'stop'), '');
  expect(await status).toBe(0);
  expect(output.stderr).toMatch(/\nFound 2 possible leaks:\n {2}app\.rb:4: .*\n {2}app\.rb:2: .*\n$/);
});

test('a watched run that is too short, or cannot be judged, ends by saying so', async () => {
  const lastLine = async (...command: string[]) =>
    (await heapline(['watch', '--increases', '5000', '--', ...command], { cwd: scratch() })).stderr.split('\n').at(-2);
  expect(await lastLine('ruby', '-e', '1')).toMatch(/^No leak found, but there was too little time .* of the 5,001 /);
  expect(await lastLine(process.execPath, '-e', '1')).toMatch(
    /^Leaks were not looked for: these figures are estimates/,
  );
});

test('the bytes of a line that has finished stay as they are through measurings and GCs', async () => {
  const source = `KINDS = Array.new(40) { Class.new { def a = 1 } }
    QUEUE = Array.new(20) { Thread::Queue.new }; WAITING = Thread.new { sleep }
    KEPT = Array.new(2000) { |i| "x" * (i.even? ? 10 : 9000) }.select { _1.size > 10 }
    $stdout.sync = true
    puts "made"
    while gets do GC.start; puts "collected" end`;
  const cwd = scratch({ 'app.rb': source });
  const { child, prints } = heaplineInBackground(['run', '--live', '--capture-dir', '.', 'ruby', 'app.rb'], { cwd });
  await prints('made');
  const run = await attachToRun(findRun(cwd));
  const bytes = async () => {
    const view = new ProfileView(await run.read());
    const file = view.profile.files.findIndex((it) => it.path.endsWith('app.rb'));
    return linesOf(view, file, 'own').flatMap(({ line, figures }) => (line <= 3 ? [figures.bytes!] : []));
  };
  await run.send('measure');
  const [, , strings] = await bytes();
  expect(strings).toBeGreaterThan(9_000_000);
  // The program's own GC frees the small strings, and leaves the large ones.
  child.stdin!.write('\n');
  await prints('collected');
  expect((await bytes())[2]).toBe(strings);

  await run.send('collect');
  const settled = await bytes();
  for (const command of ['measure', 'collect', 'measure'] as const) {
    await run.send(command);
    expect(await bytes(), command).toEqual(settled);
  }
  run.stop();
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

test('lines with one holder are one leak, which keeps its line while other traffic follows', async () => {
  const source = `Visit = Struct.new(:page, :tags)
    module Log; VISITS = []; end
    def visit
      page = Array.new(60) { |n| "page #{n}" }
      tags = Array.new(40) { |n| "tag #{n}" }
      Log::VISITS << Visit.new(page, tags)
    end
    $stdout.sync = true
    (Heapline.unit("leaky") { visit }; sleep 0.005) until File.exist?("others")
    400.times { Heapline.unit("other") { 10_000.times { |n| "churn #{n}" } }; sleep 0.002 }`;
  const cwd = scratch({ 'app.rb': source });
  const flags = ['--interval', '0.05', '--threshold', '200', '--increases', '5'];
  const { output, status } = heaplineInBackground(['watch', ...flags, '--', 'ruby', 'app.rb'], { cwd });
  await eventually(() => output.stderr).toMatch(/from this line and 1 more .* held by Log::VISITS → Array\./);
  writeFileSync(path.join(cwd, 'others'), '');
  expect(await status).toBe(0);
  expect(output.stderr).not.toContain('No longer growing');
  expect(output.stderr).toMatch(/\nFound 1 possible leak:\n {2}app\.rb:[45]: .* held by Log::VISITS → Array\.\n$/);

  const { stdout } = await heapline(['heap', 'why', 'profile.heapline', 'app.rb:4'], { cwd });
  expect(stdout.match(/^Log::VISITS/gm)).toHaveLength(1);
});

test.runIf(process.platform === 'linux').for([
  [[], /^ {2}\(native\): Possible leak: native memory, .* --malloc names the line/],
  [['--malloc'], /^ {2}app\.rb:4: Possible leak: native memory grew by /],
] as const)('heapline watch %s finds native memory that leaks', async ([flags, verdict]) => {
  const source = `require "fiddle"
    FILL = "f" * 200_000
    until File.exist?("stop")
      Fiddle::Pointer.new(Fiddle.malloc(200_000))[0, 200_000] = FILL
      sleep 0.01
    end`;
  const cwd = scratch({ 'app.rb': source });
  const { output, status } = heaplineInBackground(['watch', ...flags, '--interval', '0.1', '--', 'ruby', 'app.rb'], {
    cwd,
  });
  await eventually(() => output.stderr).toContain('Possible leak: native memory');
  writeFileSync(path.join(cwd, 'stop'), '');
  expect(await status).toBe(0);
  expect(output.stderr.split('\n').slice(-3, -1)).toEqual(['Found 1 possible leak:', expect.stringMatching(verdict)]);
});
