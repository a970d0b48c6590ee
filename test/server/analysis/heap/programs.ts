import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { findRetention } from '../../../../server/analysis/heap/retention';
import { snapshotsOf } from '../../../../server/analysis/heap/section-check';
import { readProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import { parseCondition } from '../../../../server/model/query/filter';
import { ProfileView } from '../../../../server/model/query/view';
import { CLI, heapline, run } from '../../../support/cli';
import { DEFAULT_RUBY, RUBIES, type Ruby } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';

export const PLAIN_RUBIES = RUBIES.filter(({ yjit }) => !yjit);

/** A cache that holds 500 entries, each with three strings, in app.rb. */
export const CACHE = `class Entry
  def initialize(id)
    @items = Array.new(3) { |n| "private text #{id} #{n} " * 20 } # items
  end
end

module Cache
  ENTRIES = {}

  def self.fill(ids)
    ids.each { |id| ENTRIES[id] = Entry.new(id) } # entries
  end
end

Cache.fill(0...500) # fill
`;

/** The 1-based line that ends in `# mark`. */
export function lineOf(source: string, mark: string): number {
  return source.split('\n').findIndex((line) => line.endsWith(`# ${mark}`)) + 1;
}

const DUMPING = `require "objspace"
def dump(name, collect: true, **options)
  GC.start if collect
  File.open(name, "w") { |file| ObjectSpace.dump_all(output: file, **options) }
end
ObjectSpace.trace_object_allocations_start if ARGV[0] == "traced"
`;

/** Runs `source` as app.rb, in which `dump(name)` writes a dump. Returns its folder. */
export async function dumpsOf(source: string, { ruby = DEFAULT_RUBY, traced = true } = {}): Promise<string> {
  const cwd = scratch({ 'app.rb': source, 'dumping.rb': DUMPING });
  const args = ['--disable-gems', '-r./dumping', 'app.rb', traced ? 'traced' : 'untraced'];
  expect(await run(ruby.executable, args, { cwd, env: ruby.env })).toMatchObject({ status: 0, stderr: '' });
  return cwd;
}

/** Runs `source` as app.rb under `heapline run`. */
export async function record(source: string, ruby: Ruby = DEFAULT_RUBY, flags = ['--heap']) {
  const cwd = scratch({ 'app.rb': source });
  const command = ['run', '-o', 'app.heapline', ...flags, '--', ...ruby.command, 'app.rb'];
  const outcome = await heapline(command, { cwd, env: ruby.env });
  expect(outcome.status, outcome.stderr).toBe(0);
  return { ...outcome, cwd, profile: await readProfile(path.join(cwd, 'app.heapline')) };
}

/** Asks for a snapshot once `source` has printed something and waits for the end of its stdin. */
export async function snapshotWhileWaiting(source: string, ruby: Ruby) {
  const cwd = scratch({ 'app.rb': source });
  const args = [CLI, 'run', '--live', '--capture-dir', 'capture', '--', ...ruby.command, 'app.rb'];
  const env = { ...process.env, ...ruby.env };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['pipe', 'pipe', 'ignore'] });
  onTestFinished(() => void child.stdin.end());
  const closed = once(child, 'close');
  let stdout = '';
  child.stdout.on('data', (text) => (stdout += text));
  await Promise.race([once(child.stdout, 'data'), closed]);
  const sent = await heapline(['watch', '--capture-dir', 'capture', '--send', 'snapshot'], { cwd });
  expect(sent.status, sent.stderr).toBe(0);
  child.stdin.end();
  expect(await closed).toEqual([0, null]);
  return { stdout, profile: await readProfile(path.join(cwd, 'profile.heapline')) };
}

export function retention(profile: Profile, ...conditions: string[]) {
  return findRetention(new ProfileView(profile), { where: conditions.map(parseCondition), charge: 'own' });
}

export function pathsOf(profile: Profile, ...conditions: string[]): string[] {
  return retention(profile, ...conditions).paths.map((found) => found.path);
}

export function censusOf(profile: Profile) {
  return snapshotsOf(new ProfileView(profile))[0].census;
}

/** The objects of a dump, read the simple way. */
export function objectsIn(file: string): { type: string; memsize?: number; [field: string]: unknown }[] {
  const lines = readFileSync(file, 'utf8').trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line)).filter(({ type }) => type !== 'ROOT' && type !== 'SHAPE');
}
