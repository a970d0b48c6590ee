import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { linkBuildTools } from '../../scripts/install-ruby.js';
import { TEST_CACHE } from '../../scripts/test-cache.js';
import { newestRuby } from '../../scripts/test-rubies.js';

const newest = process.env.BENCH_RUBY === 'newest' ? newestRuby() : undefined;
const other = process.env.BENCH_RUBY === 'newest' ? newest?.executable : process.env.BENCH_RUBY;

/** The Ruby to measure: BENCH_RUBY is a path, or `newest` for the newest release that the tests find. */
export const RUBY = other ?? 'ruby';

export const RUBY_VERSION = execFileSync(RUBY, ['-e', 'print RUBY_VERSION'], { encoding: 'utf8' });

const GEM_HOME = path.join(TEST_CACHE, `bench-gems-${RUBY_VERSION}`);

/** The environment in which RUBY finds and builds the benchmarks' gems. Those of the tests are built for two Rubies. */
export const GEM_ENV = {
  GEM_HOME,
  GEM_PATH: `${GEM_HOME}:${newest?.env.GEM_PATH ?? (other ? '' : process.env.GEM_PATH)}`,
  PATH: [process.env.PATH, linkBuildTools(RUBY)].join(path.delimiter),
};

/**
 * Installs a gem unless it is there, and says whether it now is. `name` may end in `:version`. No gemrc is read, since
 * that of a conda Ruby overrides GEM_HOME.
 */
export function ensureGem(name: string): boolean {
  const gem = ([command, ...args]: string[]) =>
    execFileSync(
      RUBY,
      ['-rrubygems/gem_runner', '-e', 'Gem::GemRunner.new.run(ARGV)', '--', command, '--norc', ...args],
      {
        env: { ...process.env, ...GEM_ENV, NOKOGIRI_USE_SYSTEM_LIBRARIES: '1' },
        stdio: 'pipe',
      },
    );
  const [bare, version = '>= 0'] = name.split(':');
  const build = bare === 'sqlite3' ? ['--', '--enable-system-libraries'] : [];
  for (const args of [
    ['list', '--installed', '--exact', bare, '--version', version],
    ['install', '--no-document', '--conservative', name, ...build],
  ]) {
    try {
      gem(args);
      return true;
    } catch {
      // The next step, or the caller, deals with it.
    }
  }
  return false;
}
