import {
  chownSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../../../package.json';
import { readProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import { LaunchRequest } from '../../../../server/protocol/launch';
import { OpenProfileRequest } from '../../../../server/protocol/profile';
import { openProfileOrRun } from '../../../../server/record/open';
import { heapline, run } from '../../../support/cli';
import { ProfiledRun } from '../../../support/profile-ruby';
import { scratch } from '../../../support/scratch';
import { eventually } from '../launch/background';
import { startEditor } from '../launch/session';
import { buildContainer, HAS_NAMESPACES, IS_ROOT, type Container } from './container';

const RECORD = 'RUBYOPT=-rheapline/record';
const MAKE = 'class Made; end\ndef make(count) = Array.new(count) { Made.new }\n';
const TEST = `require "minitest/autorun"
require_relative "../lib/make"
class MakeTest < Minitest::Test
  def test_makes
    assert_equal 7, make(7).size
  end

  def test_more = make(100)
end`;

let container: Container;

/** A project on this side, which the container sees as /app. */
function project(files: Record<string, string> = {}, name = 'shop') {
  const all = { 'lib/make.rb': MAKE, 'main.rb': 'require_relative "lib/make"\n$kept = make(5)\n', ...files };
  const dir = path.join(
    scratch(Object.fromEntries(Object.entries(all).map(([file, text]) => [`${name}/${file}`, text]))),
    name,
  );
  const options = { cwd: dir, env: { PATH: container.PATH } };
  const folder = path.join(dir, 'tmp/heapline');
  const figuresOf = (profile: Profile) =>
    new ProfiledRun(dir, { status: 0, signal: null, stdout: '', stderr: '' }, profile);
  return {
    dir,
    folder,
    runs: () => readdirSync(folder).filter((entry) => entry.startsWith('run-')),
    inside: (variables: string[], ...command: string[]) =>
      run('docker', ['compose', 'run', ...variables.flatMap((entry) => ['-e', entry]), 'web', ...command], options),
    cli: (...args: string[]) => heapline(args, options),
    async newest() {
      const profile = await openProfileOrRun(folder);
      return { ...profile, gaps: figuresOf(profile).gaps, made: figuresOf(profile).figures('Made', 2, 'lib/make.rb') };
    },
    made: (profile: Profile) => figuresOf(profile).figures('Made', 2, 'lib/make.rb').objects,
  };
}

describe.skipIf(!HAS_NAMESPACES)('in a root file system with Ruby and no Node.js', () => {
  beforeAll(async () => void (container = await buildContainer()));
  afterAll(() => container?.remove());

  it('records a process tree, and every command opens it with the paths of this side', async () => {
    const { dir, inside, newest, cli } = project({
      'tree.rb': `require_relative "lib/make"
        $kept = make(1)
        Process.wait(fork { make(10); exit!(9) })
        system("sh", "-c", "ruby -r./lib/make -e 'make(100)'")
        ERB.new(File.read("page.erb")).tap { _1.filename = "page.erb" }.result if require "erb"
        print Dir["/{,usr/,usr/local/}bin/node*"], Heapline.report { make(2) }.total_allocated`,
      'page.erb': '<%= Object.new %>\n',
    });
    const ran = await inside(
      [RECORD, 'RUBY_GC_HEAP_GROWTH_FACTOR=1.5', 'HEAPLINE_RECORD_OPTIONS=heap'],
      'ruby',
      '-w',
      'tree.rb',
    );
    expect(ran).toMatchObject({ status: 0, stdout: '[]3', stderr: expect.not.stringMatching(/heapline/) });

    const { run: info, made, gaps, processes, files } = await newest();
    expect({ gaps, made, processes: processes.length }).toMatchObject({
      gaps: [],
      made: { objects: 113 },
      processes: 3,
    });
    expect(info).toMatchObject({ root: dir, command: ['ruby', '-w', 'tree.rb'], exitStatus: 0 });
    expect(info.options).toEqual({ RUBY_GC_HEAP_GROWTH_FACTOR: '1.5' });
    expect(info.durationMs).toBeGreaterThan(0);
    expect(files).toContainEqual(expect.objectContaining({ path: path.join(dir, 'page.erb'), kind: 'source' }));

    const commands: [string[], RegExp][] = [
      [['report', 'tmp/heapline', '--where', 'class=Made'], /113.*lib\/make\.rb:2/],
      [['annotate', 'tmp/heapline', 'lib/make.rb'], /def make\(count\)/],
      [['diff', 'tmp/heapline', 'tmp/heapline/', '--format', 'json'], /"before"/],
      [['heap', 'why', 'tmp/heapline', 'lib/make.rb:2'], /from lib\/make\.rb:2: \d+ objects/],
      [['merge', 'tmp/heapline', '-o', 'kept.heapline'], /kept\.heapline/],
    ];
    for (const [args, expected] of commands) {
      const { stdout, stderr, status } = await cli(...args);
      expect({ status, text: stdout + stderr }).toEqual({ status: 0, text: expect.stringMatching(expected) });
    }
  });

  it.each([
    ['exit 3', 3, 'SystemExit'],
    ['raise KeyError, ENV["SECRET"]', 1, 'KeyError'],
    ['exit!(4)', 4, undefined],
    ['exec "ruby", "-e", "exit!(5)"', 5, undefined],
    ['raise SignalException, "TERM"', 143, undefined],
    ['require "minitest/autorun"; describe("it") { it("fails") { flunk } }', 1, 'SystemExit'],
    ['system("ruby", "-e", "exit 6")', 0, undefined],
  ])('knows how `%s` ended', async (code, exitStatus, exception) => {
    const { inside, newest, folder } = project({ 'end.rb': code });
    await inside([RECORD, 'SECRET=hunter2'], 'ruby', 'end.rb');
    const { run: info } = await newest();
    expect([info.exitStatus, info.exception?.class]).toEqual([exitStatus, exception]);
    expect((await run('grep', ['-rl', 'hunter2', folder])).stdout).toBe('');
  });

  it('gives the Rubies of one script one run, and says when one was killed or could not be recorded', async () => {
    const { inside, newest, runs } = project();
    await inside([RECORD], 'sh', '-c', 'ruby main.rb; ruby main.rb & ruby main.rb; wait; ruby -e "exit 2"; exit $?');
    expect(await newest()).toMatchObject({ made: { objects: 15 }, gaps: [], run: { exitStatus: 2 } });
    expect(runs()).toHaveLength(1);

    await inside([RECORD], 'sh', '-c', 'ruby main.rb; ruby -e "load %(main.rb); Process.kill(:KILL, Process.pid)"; :');
    expect(await newest()).toMatchObject({
      made: { objects: 10 },
      gaps: ['not-ended'],
      run: { exitStatus: undefined },
    });

    const otherRuby = `Object.send(:remove_const, :RUBY_VERSION); RUBY_VERSION = "2.7.8"`;
    const posing = project({ 'pose.rb': otherRuby });
    const { stdout } = await posing.inside(
      [RECORD],
      'ruby',
      '-e',
      'system("ruby", "-r./pose", "-e", "p defined?(Heapline)")',
    );
    expect(stdout).toBe('nil\n');
    expect((await posing.newest()).warnings).toMatchObject([{ message: expect.stringContaining('ruby 2.7.8') }]);
  });

  const CHILDREN = `require_relative "main"
    system("ruby", "main.rb", exception: true)
    Bundler.with_unbundled_env { system("ruby", "main.rb", exception: true) }
    system("ruby", "-rbundler", "-e", 'Bundler.with_original_env { exec "ruby", "main.rb" }', exception: true)`;
  it.each([
    ['a bundle without it', '', [RECORD], ['bundle', 'exec']],
    ['a folder with a space', '', [RECORD, 'GEM_HOME=/tmp/my gems'], ['bundle', 'exec']],
    ['a bundle with it', 'gem "heapline"', [RECORD], ['bundle', 'exec']],
    [
      'the bundle alone',
      'gem "heapline"',
      ['RUBYOPT=-rbundler/setup -rheapline/record', 'GEM_HOME=/tmp/none', 'BUNDLE_PATH=/tmp/bundle'],
      [],
    ],
  ])('records under Bundler, with the gem in %s', async (_, Gemfile, variables, prefix) => {
    const { inside, newest, runs } = project({ Gemfile, 'children.rb': CHILDREN });
    const { status, stderr } = await inside(variables, ...prefix, 'ruby', 'children.rb');
    expect(status, stderr).toBe(0);
    expect(await newest()).toMatchObject({
      made: { objects: 20, retainedObjects: 20 },
      gaps: [],
      run: { exitStatus: 0 },
    });
    expect(runs()).toHaveLength(1);
  });

  it("counts from a program's own `require`", async () => {
    const source = 'class Made; end; require "heapline/record"\nMade.new; Made.new';
    const { inside, newest } = project({ 'lib/make.rb': source });
    await inside([], 'ruby', 'lib/make.rb');
    expect((await newest()).made.objects).toBe(2);
  });

  it('keeps the last ten runs and any unfinished one, in the folder that is named', async () => {
    const { dir, inside } = project({}, 'mi café');
    const folder = path.join(dir, 'año/runs');
    const record = () => inside([RECORD, 'HEAPLINE_RECORD_DIR=año/runs'], 'ruby', 'main.rb', 'ñ');
    await record();
    const [first] = readdirSync(folder).filter((name) => name.startsWith('run-'));
    const names = Array.from({ length: 12 }, (_, age) => `run-${String(age).padStart(8, '0')}`);
    for (const [age, name] of names.entries()) {
      const filter = (file: string) => !(age === 11 && file.endsWith('status'));
      cpSync(path.join(folder, first), path.join(folder, name), { recursive: true, filter });
      const time = new Date(Date.now() - (age + 1) * 3_600_000);
      utimesSync(path.join(folder, name, 'about'), time, time);
    }
    writeFileSync(path.join(folder, 'mine.heapline'), '');
    expect(await record()).toMatchObject({ status: 0, stderr: '' });
    const left = readdirSync(folder);
    expect(left).toEqual(expect.arrayContaining([first, ...names.slice(0, 8), names[11], 'mine.heapline']));
    expect(left.filter((name) => name.startsWith('run-'))).toHaveLength(11);
    expect((await openProfileOrRun(folder)).run).toMatchObject({ root: dir, command: ['ruby', 'main.rb', 'ñ'] });
  });

  it('lets the program go on when the folder cannot be made, and names what is wrong with a folder', async () => {
    const { inside, cli, folder, runs } = project({ blocked: '', Gemfile: '' });
    const blocked = [RECORD, 'HEAPLINE_RECORD_DIR=blocked/runs'];
    const program =
      '$stdout.syswrite Heapline.report { [] }.total_allocated; exec "bundle", "exec", "ruby", "-e", "print 2"';
    expect(await inside(blocked, 'ruby', '-e', program)).toMatchObject({
      status: 0,
      stdout: '12',
      stderr: expect.stringMatching(/^heapline: Nothing is recorded: Not a directory.*blocked.*HEAPLINE_RECORD_DIR/),
    });
    expect((await cli('report', 'lib')).stderr).toMatch(/holds no recorded run/);
    await inside([RECORD], 'ruby', 'main.rb');
    const run = path.join(folder, runs()[0]);
    const process = readdirSync(run).find((name) => name.startsWith('process-'))!;
    writeFileSync(path.join(run, process, 'frames'), '');
    expect((await openProfileOrRun(folder)).warnings).toMatchObject([{ code: 'damaged-capture', incomplete: true }]);
    writeFileSync(path.join(run, 'about'), 'started=1');
    await expect(openProfileOrRun(folder)).rejects.toThrow(/is damaged.*"about"/);
  });

  if (!IS_ROOT) console.warn("SKIPPED: the owner of a container's files, which needs root.");
  it.runIf(IS_ROOT)("leaves root's files to the project's owner, and to no one else", async () => {
    const { dir, inside, folder, runs } = project();
    chownSync(dir, 1234, 4321);
    const program = 'Process.wait(fork { Object.new; Process.kill(:KILL, $$) }); exit 1';
    await inside([RECORD, 'HEAPLINE_RECORD_OPTIONS=heap'], 'ruby', '-e', program);
    const all = ['', ...readdirSync(path.join(dir, 'tmp'), { recursive: true, encoding: 'utf8' })];
    expect(all.filter((name) => /header$|snapshot$/.test(name))).toHaveLength(3);
    expect(all.filter((name) => statSync(path.join(dir, 'tmp', name)).uid !== 1234)).toEqual([]);
    expect(statSync(path.join(folder, runs()[0])).mode & 0o777).toBe(0o700);
  });

  it('follows an edit that was made before the run was first opened', async () => {
    const { inside, dir, cli } = project();
    await inside([RECORD], 'ruby', 'main.rb');
    writeFileSync(path.join(dir, 'lib/make.rb'), `# One\n# Two\n${MAKE}`);
    expect((await cli('annotate', 'tmp/heapline', 'lib/make.rb')).stdout).toMatch(/\d B +4 +def make/);
  });

  it('finds the files of a run that was copied away from its project', async () => {
    const { inside, folder, dir, cli } = project();
    await inside([RECORD], 'ruby', 'main.rb');
    mkdirSync(path.join(dir, 'a/b'), { recursive: true });
    cpSync(folder, path.join(dir, 'a/b/artifact'), { recursive: true });
    expect((await cli('annotate', 'a/b/artifact', 'lib/make.rb')).stdout).toMatch(/\d B .*def make/);
  });

  it('is recorded by `heapline run` as the command was typed, or says what the container lacks', async () => {
    const { dir, cli, made } = project();
    const typed = ['docker', 'compose', 'run', '--rm', 'web', 'ruby', 'main.rb'];
    expect(await cli('run', '--disable-gc', '--', ...typed)).toMatchObject({ status: 0 });
    const profile = await readProfile(path.join(dir, 'profile.heapline'));
    expect(profile).toMatchObject({ warnings: [], run: { command: typed, root: dir, options: { disableGc: true } } });
    expect(made(profile)).toBe(5);

    writeFileSync(path.join(dir, 'service.env'), 'GEM_HOME=/tmp/none');
    expect((await cli('run', '--', ...typed)).stderr).toMatch(/Nothing was recorded[^]*needs the heapline gem/);
  });

  it('says so when its run is removed while the editor follows it', async () => {
    const { dir, folder } = project({ 'wait.rb': 'sleep 0.02 until File.exist?("go")' });
    const editor = await startEditor(dir, { env: { PATH: container.PATH } });
    const result = editor.launch({ command: 'docker compose run web ruby wait.rb' });
    await eventually(editor.shown).toMatchObject({ live: true });
    rmSync(folder, { recursive: true });
    writeFileSync(path.join(dir, 'go'), '');
    await expect(result).rejects.toThrow(/run in \S+ was removed while the program ran.*HEAPLINE_RECORD_DIR/);
  });

  it('is shown by a language server that watches the folder, as each run ends', async () => {
    const { dir, inside } = project();
    const editor = await startEditor(dir, { args: ['--profile', 'tmp/heapline'] });
    for (const word of ['first', 'second']) {
      await inside([RECORD], 'ruby', 'main.rb', word);
      await eventually(async () => (await editor.shown())?.run).toMatchObject({
        command: ['ruby', 'main.rb', word],
        exitStatus: 0,
      });
    }
  });

  it('is launched from the editor, with the gem in the bundle or behind a script', async () => {
    const { dir, made } = project({
      Gemfile: 'gem "heapline"',
      'Gemfile.lock': `GEM\n  specs:\n    heapline (${manifest.version})\n\nPLATFORMS\n  ruby\n\nDEPENDENCIES\n  heapline\n`,
      'service.env': 'GEM_HOME=/tmp/none BUNDLE_PATH=/tmp/bundle',
      'in-container': `docker compose run -e GEM_HOME=/tmp/gem-home -e ${RECORD} web "$@"`,
      'test/make_test.rb': TEST,
    });
    const editor = await startEditor(dir, { env: { PATH: container.PATH } });
    const direct = await editor.saved(editor.launch({ command: 'docker compose run web ruby main.rb' }));
    expect(made(direct)).toBe(5);
    expect(await editor.annotation('lib/make.rb', 2)).toMatch(/\d B/);

    rmSync(path.join(dir, 'Gemfile.lock'));
    // As the lens above a test asks for it.
    const program = path.join(dir, 'test/make_test.rb');
    const one = editor.request(LaunchRequest, {
      configuration: { program, paused: true, useBundler: false, env: { HEAPLINE_TEST_BODY: `${program}:4` } },
      ruby: { containerCommand: 'docker compose run --rm -e GEM_HOME=/tmp/gem-home -e RUBYOPT=-W0 web' },
      folder: dir,
      profileFolder: scratch(),
    });
    expect(made(await editor.saved(one))).toBe(7);

    const wrapped = await editor.saved(
      editor.launch({ command: 'sh in-container ruby test/make_test.rb', heap: true }),
    );
    expect(made(wrapped)).toBe(107);
    expect(wrapped.warnings).toMatchObject([{ code: 'lost-options' }]);

    // The run itself is what the editor remembers, and not whichever is newest later.
    const { profile } = await editor.request(OpenProfileRequest, { path: 'tmp/heapline' });
    expect(readFileSync(path.join(profile!.path!, 'about'), 'utf8')).toContain('test/make_test.rb');
  });
});
