import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { TEST_CACHE } from '../../scripts/test-cache.js';

/** The Ruby to measure. */
export const RUBY = process.env.BENCH_RUBY ?? 'ruby';

export const RUBY_VERSION = execFileSync(RUBY, ['-e', 'print RUBY_VERSION'], { encoding: 'utf8' });

const GEM_HOME = path.join(TEST_CACHE, `bench-gems-${RUBY_VERSION}`);

/** The environment in which RUBY finds the benchmarks' gems. Those of the tests are built for the default Ruby. */
export const GEM_ENV = { GEM_HOME, GEM_PATH: `${GEM_HOME}:${process.env.BENCH_RUBY ? '' : process.env.GEM_PATH}` };

/** Installs a gem unless it is there, and says whether it now is. `name` may end in `:version`. */
export function ensureGem(name: string): boolean {
  const gem = (...args: string[]) =>
    execFileSync(RUBY, ['-rrubygems/gem_runner', '-e', 'Gem::GemRunner.new.run(ARGV)', '--', ...args], {
      env: { ...process.env, ...GEM_ENV, NOKOGIRI_USE_SYSTEM_LIBRARIES: '1' },
      stdio: 'pipe',
    });
  const [bare, version = '>= 0'] = name.split(':');
  const build = bare === 'sqlite3' ? ['--', '--enable-system-libraries'] : [];
  for (const args of [
    ['list', '--installed', '--exact', bare, '--version', version],
    ['install', '--no-document', '--conservative', name, ...build],
  ]) {
    try {
      gem(...args);
      return true;
    } catch {
      // The next step, or the caller, deals with it.
    }
  }
  return false;
}
