import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readProfile } from '../../../../server/model/profile/file';
import { heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { figureAt } from './session';

/** A project, with a way to run a command in it plainly and one to record it. */
function project(files: Record<string, string>, envOf: (dir: string) => Record<string, string> = () => ({})) {
  const cwd = scratch(files);
  const options = { cwd, env: envOf(cwd) };
  return {
    // A server that the command starts would hold a pipe open.
    async plain(...command: string[]) {
      const { status } = await run('sh', ['-c', 'exec "$@" >plain.log 2>&1 </dev/null', 'sh', ...command], options);
      expect(status, readFileSync(path.join(cwd, 'plain.log'), 'utf8')).toBe(0);
    },
    async record(command: string[], flags: string[] = []) {
      const { stdout, stderr } = await heapline(['run', ...flags, '--', ...command], options);
      const profile = await readProfile(path.join(cwd, 'profile.heapline'));
      const gaps = profile.warnings.filter(({ incomplete }) => incomplete).map(({ code }) => code);
      return { stdout, stderr: stderr.replace(/\s+/g, ' '), profile, gaps };
    },
    cwd,
  };
}

it('says that a running Spring server did the work, and records the binstub that would have used it', async () => {
  const { plain, record } = project(
    {
      Gemfile: 'gem "railties"; gem "spring"',
      'bin/spring': 'require "bundler/setup"; require "spring/binstub" unless defined?(Spring)',
      'bin/rails': `load File.expand_path("spring", __dir__)
        APP_PATH = File.expand_path("../config/application", __dir__)
        require "rails/commands"`,
      'config/spring_client.rb': 'Spring.connect_timeout = Spring.boot_timeout = 170',
      'config/boot.rb': 'require "bundler/setup"',
      'config/application.rb': `require_relative "boot"; require "rails"
        class App < Rails::Application
          config.eager_load = false
          config.enable_reloading = true
        end`,
      'config/environment.rb': 'require_relative "application"; Rails.application.initialize!',
      'work.rb': '1000.times { Object.new }\nprint "worked"',
    },
    (dir) => ({ SPRING_TMP_PATH: dir }),
  );
  const command = ['ruby', 'bin/spring', 'rails', 'runner', 'work.rb'];
  onTestFinished(() => plain('ruby', 'bin/spring', 'stop'));
  await plain(...command);

  for (const flags of [[], ['--paused']]) {
    const client = await record(command, flags);
    expect(client).toMatchObject({ stdout: 'worked', gaps: ['work-elsewhere'] });
    expect(client.stderr).toMatch(/not recorded.*Spring server.*without `spring`/);
  }
  expect(await record(['ruby', 'bin/spring', 'status'])).toMatchObject({
    stdout: expect.stringMatching(/Spring is running/),
    gaps: [],
  });

  const binstub = await record(['ruby', 'bin/rails', 'runner', 'work.rb']);
  expect(binstub.gaps).toEqual([]);
  expect(figureAt(binstub.profile, 'work.rb', 1)).toBeGreaterThanOrEqual(1000);
});

it('says the same of `rspec --drb`, unless it finds no server and does the work itself', async () => {
  const { record, cwd } = project({ 'spec/a_spec.rb': 'RSpec.describe("it") { it("runs") { } }' });
  const program = `require "drb"; require "rspec/core"
    module Specs
      def self.run(argv, err, out) = RSpec::Core::Runner.run(argv, err, out)
    end
    DRb.start_service("druby://127.0.0.1:0", Specs)
    $stdout.syswrite DRb.uri[/\\d+$/]
    $stdin.read`;
  const server = spawn('ruby', ['-e', program], { cwd });
  onTestFinished(() => void server.stdin.end());
  const command = ['rspec', '--drb', '--drb-port', String(await once(server.stdout, 'data'))];

  expect(await record(command)).toMatchObject({ gaps: ['work-elsewhere'], stderr: expect.stringMatching(/--no-drb/) });
  server.stdin.end();
  await once(server, 'close');
  expect(await record(command)).toMatchObject({ stdout: expect.stringMatching(/1 example/), gaps: [] });
});

it("says the same of RuboCop's server, which a plain `rubocop` uses once it runs", async () => {
  const { plain, record } = project({ 'a.rb': 'puts 1\n' }, (dir) => ({ RUBOCOP_CACHE_ROOT: path.join(dir, 'cache') }));
  onTestFinished(() => plain('rubocop', '--stop-server'));
  await plain('rubocop', '--start-server');
  const client = await record(['rubocop', '--only', 'Lint/Syntax', 'a.rb']);
  expect(client).toMatchObject({
    stdout: expect.stringMatching(/1 file inspected/),
    gaps: ['work-elsewhere'],
    stderr: expect.stringMatching(/--no-server/),
  });
});
