// Finds the Rubies that the tests run on: the one on PATH, each in ~/.rubies, and the one that the tests install.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { TEST_CACHE } from './test-cache.js';

/** Those of docs/versions.md. */
const SUPPORTED = ['3.1', '3.2', '3.3', '3.4', '4.0', '4.1'];

/** The newest release. The tests install it, unless the machine has it. */
export const NEWEST_SERIES = '4.0';
export const INSTALLED_RUBIES = path.join(TEST_CACHE, 'rubies');

/**
 * In how many ways the native tests run the tracker. `all`: each Ruby with and without YJIT, and the oldest and the
 * newest on the fallback and under the sanitizers. `few`: the newest with YJIT, and the oldest in the other two ways.
 * `one`: the Ruby on PATH.
 */
export const TRACKER_CHOICE = /** @type {'all' | 'few' | 'one'} */ (process.env.HEAPLINE_TEST_TRACKERS ?? 'all');
if (!['all', 'few', 'one'].includes(TRACKER_CHOICE)) throw new Error('HEAPLINE_TEST_TRACKERS must be all, few or one.');

const DESCRIBE =
  'puts RbConfig.ruby, RUBY_VERSION, RUBY_PATCHLEVEL, !!(defined?(RubyVM::YJIT) && RubyVM::YJIT.enabled?)';

/** @typedef {{ executable: string, version: string, isRelease: boolean, hasYjit: boolean }} FoundRuby */

/** @param {string} ruby @returns {FoundRuby} */
function describe(ruby) {
  const args = ['-W0', '--disable-gems', '-rrbconfig', '--yjit', '-e', DESCRIBE];
  const [executable = '', version = '', patchLevel, yjit] = execFileSync(ruby, args, { stdio: 'pipe' })
    .toString()
    .split('\n');
  return { executable, version, isRelease: patchLevel !== '-1', hasYjit: yjit === 'true' };
}

/** @param {FoundRuby} a @param {FoundRuby} b */
const byVersion = (a, b) => a.version.localeCompare(b.version, 'en', { numeric: true });

/** @param {string} folder */
function rubiesIn(folder) {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => path.join(folder, name, 'bin/ruby'))
    .filter(existsSync)
    .map(describe);
}

/** `HEAPLINE_TEST_RUBIES=3.4,4.0` or `none` narrows the Rubies other than that on PATH. @param {string} version */
export function isWanted(version) {
  return (process.env.HEAPLINE_TEST_RUBIES?.split(',') ?? ['']).some((wanted) => version.startsWith(wanted));
}

/** The Ruby on PATH, then the others from oldest to newest. */
export function findRubies() {
  const onPath = describe('ruby');
  const folders =
    process.env.HEAPLINE_TEST_RUBIES === 'none' ? [] : [path.join(os.homedir(), '.rubies'), INSTALLED_RUBIES];
  const others = folders
    .flatMap(rubiesIn)
    .filter(({ version }) => version !== onPath.version && isWanted(version))
    .filter(({ version }, index, all) => all.findIndex((ruby) => ruby.version === version) === index);
  return { onPath, others: others.sort(byVersion) };
}

/** The newest release, if that is not the Ruby on PATH, with the environment that makes it and its test gems the default. */
export function newestRuby() {
  const { onPath, others } = findRubies();
  const ruby = others.findLast(({ isRelease }) => isRelease);
  if (!ruby || byVersion(ruby, onPath) <= 0) return undefined;
  const home = path.join(TEST_CACHE, `gem-home-${ruby.version}`);
  const folders = [path.join(home, 'bin'), path.dirname(ruby.executable), process.env.PATH];
  // A trailing separator keeps Ruby's default folders on the path.
  return { ...ruby, env: { GEM_HOME: home, GEM_PATH: home + path.delimiter, PATH: folders.join(path.delimiter) } };
}

/** What a test run covered, and what it did not. */
export function coverageLines() {
  const { onPath, others } = findRubies();
  const all = [onPath, ...others];
  const hasRunYjit = (/** @type {FoundRuby} */ ruby) =>
    ruby.hasYjit && { all: true, few: ruby === all.at(-1), one: false }[TRACKER_CHOICE];
  const nameOf = (/** @type {FoundRuby} */ ruby) =>
    `${ruby.version}${ruby.isRelease ? '' : 'dev'}${hasRunYjit(ruby) ? ' (also with YJIT)' : ''}`;
  const withGems = [onPath, newestRuby()].flatMap((ruby) => ruby?.version ?? []);
  const missing = SUPPORTED.filter((series) => !all.some(({ version }) => version.startsWith(`${series}.`)));
  return [
    `Rubies covered: ${all.map(nameOf).join(', ')}. Tests that need gems: ${withGems.join(', ')}.`,
    missing.length > 0
      ? `NOT COVERED, though supported: Ruby ${missing.join(', ')}. Put builds in ~/.rubies/NAME to test them.`
      : 'Every supported Ruby was covered.',
  ];
}
