import { utimesSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { checkLaunch } from '../../../../server/record/launch/configuration';
import { planLaunch } from '../../../../server/record/launch/plan';
import { DEFAULT_RUBY } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';

type Files = Record<string, string | Buffer>;

async function plan(folder: string, configuration: object) {
  const env = { PATH: process.env.PATH, SHELL: '/bin/sh', INHERITED: 'yes' };
  return planLaunch(checkLaunch(configuration), { folder, env, ruby: {}, malloc: true, log() {} });
}

const RAILS = { Gemfile: '', 'bin/rails': '', 'config/application.rb': '' };

test.each<[string, Files, string]>([
  ['app.rb', {}, 'ruby app.rb'],
  ['app.rb', { Gemfile: '' }, 'bundle exec ruby app.rb'],
  ['app.rb', { Gemfile: '', 'app.rb': 'require "bundler/inline"' }, 'ruby app.rb'],
  ['spec/a_spec.rb', {}, 'rspec spec/a_spec.rb'],
  ['spec/a_spec.rb', { 'gems.rb': '' }, 'bundle exec rspec spec/a_spec.rb'],
  ['spec/a_spec.rb', { Gemfile: '', 'bin/rspec': '' }, 'ruby bin/rspec spec/a_spec.rb'],
  ['spec/a_spec.rb', { 'spec/spec_helper.rb': 'require "minitest/autorun"' }, 'ruby -Ispec spec/a_spec.rb'],
  ['test/test_a.rb', { Gemfile: '', 'lib/a.rb': '' }, 'bundle exec ruby -Ilib -Itest test/test_a.rb'],
  ['test/models/a_test.rb', RAILS, 'ruby bin/rails test test/models/a_test.rb'],
  ['Rakefile', {}, 'rake -f Rakefile'],
  ['app.mjs', { Gemfile: '' }, 'node app.mjs'],
  ['src/app.ts', { 'node_modules/tsx/package.json': '' }, 'node --import tsx src/app.ts'],
  ['src/app.ts', { 'dist/app.js': '' }, 'node dist/app.js'],
  [
    'src/a.mts',
    { 'tsconfig.json': '{\n// "outDir": "x",\n"outDir": "./js" }', 'js/src/a.mjs': '' },
    'node js/src/a.mjs',
  ],
])('%s beside %j runs as: %s', async (program, files, command) => {
  const folder = scratch({ [program]: '', ...files });
  expect((await plan(folder, { program })).command.join(' ')).toBe(command);
});

test("a file runs from its own application's folder, with its arguments", async () => {
  const folder = scratch({ Gemfile: '', 'api/Gemfile': '', 'api/lib/my app.rb': '' });
  expect(await plan(folder, { program: 'api/lib/my app.rb', args: ['a b', 2] })).toMatchObject({
    cwd: path.join(folder, 'api'),
    command: ['bundle', 'exec', 'ruby', 'lib/my app.rb', 'a b', '2'],
  });
});

test.each<[object, string[]]>([
  [{ command: `rake "a b" 'c$d'`, args: ['e f'] }, ['rake', 'a b', 'c$d', 'e f']],
  [{ command: ['ruby', '$x *'] }, ['ruby', '$x *']],
  [{ command: 'rspec', useBundler: true }, ['bundle', 'exec', 'rspec']],
  [{ command: 'bundle exec rspec', useBundler: true }, ['bundle', 'exec', 'rspec']],
  [{ command: 'A=1 rake' }, ['/bin/sh', '-c', 'A=1 rake']],
  [{ command: 'rspec spec/*.rb', args: ['a b'] }, ['/bin/sh', '-c', 'rspec spec/*.rb "$@"', 'sh', 'a b']],
  [{ program: 'app.rb', useBundler: false }, ['ruby', 'app.rb']],
  [
    { program: 'app.rb', rubyPath: DEFAULT_RUBY.executable },
    [DEFAULT_RUBY.executable, '-S', 'bundle', 'exec', DEFAULT_RUBY.executable, 'app.rb'],
  ],
])('%j', async (configuration, command) => {
  expect((await plan(scratch({ Gemfile: '', 'app.rb': '' }), configuration)).command).toEqual(command);
});

test('the runtime follows the command, and the malloc setting is for Ruby alone', async () => {
  const folder = scratch();
  const node = { runtime: 'node', options: { malloc: false } };
  expect(await plan(folder, { command: 'CI=1 npm test' })).toMatchObject(node);
  expect(await plan(folder, { command: 'make', runtime: 'node' })).toMatchObject(node);
  expect(await plan(folder, { command: 'make' })).toMatchObject({ runtime: 'ruby', options: { malloc: true } });
});

const ENV_FILE = '# note\r\nexport A=1\r\nB="two\\nlines" # why\r\nC=é\r\nD=file\r\n';

test.each<[string, string | Buffer]>([
  ['CRLF', ENV_FILE],
  ['a BOM', `\uFEFF${ENV_FILE.replace('# note\r\n', '')}`],
  ['UTF-16', Buffer.from(`\uFEFF${ENV_FILE}`, 'utf16le')],
  ['gzip', gzipSync(ENV_FILE)],
])('an envFile with %s lies under env and gcTuning', async (_, content) => {
  const { env } = await plan(scratch({ '.env': content }), {
    command: 'rake',
    envFile: '.env',
    env: { D: 'env', INHERITED: null },
    gcTuning: { RUBY_GC_HEAP_GROWTH_FACTOR: 1.1 },
  });
  expect(env).toMatchObject({ A: '1', B: 'two\nlines', C: 'é', D: 'env', RUBY_GC_HEAP_GROWTH_FACTOR: '1.1' });
  expect(env.INHERITED).toBeUndefined();
});

test.each<[object, RegExp]>([
  [{}, /names nothing to run/],
  [{ program: 'bin/rails server' }, /use "command"/],
  [{ command: 'rake', args: 'a b' }, /"args" must be an array/],
  [{ command: 'rake', console: 'externalTerminal' }, /"console" must be/],
  [{ command: 'rake', cwd: 'nowhere' }, /nowhere is not a folder/],
  [{ command: 'rake', envFile: 'no.env' }, /Cannot read .*no\.env/],
  [{ command: 'rake', gcTuning: { FACTOR: 2 } }, /not a RUBY_GC_\* variable/],
  [{ command: 'rake', rubyPath: 'bin/no-ruby' }, /no-ruby is not an executable/],
  [{ command: 'rake "unclosed' }, /quote/],
  [{ program: 'new.ts' }, /no build output/],
  [{ program: 'old.ts' }, /older than old\.ts/],
])('%j is refused', async (configuration, message) => {
  const folder = scratch({ 'new.ts': '', 'old.ts': '', 'dist/old.js': '' });
  utimesSync(path.join(folder, 'dist/old.js'), 1, 1);
  await expect(plan(folder, configuration)).rejects.toThrow(message);
});
