// What holds the memory, from a profile's heap snapshots or from `ObjectSpace.dump_all` files.
// Where a function takes a `name`, that stands for the profile in an error.
import { stat } from 'node:fs/promises';
import { joinCensuses } from '../analysis/heap/census-tables';
import { explain, type Explanation } from '../analysis/heap/explanation';
import type { RetentionQuery } from '../analysis/heap/retention';
import type { HeapSnapshot } from '../analysis/heap/section';
import { snapshotsOf } from '../analysis/heap/section-check';
import { UserError } from '../base/user-error';
import { DUMP_PRODUCER } from '../formats/heap-dump/import';
import { writeProfile } from '../model/profile/file';
import { rowFilter, type Condition } from '../model/query/filter';
import { query } from '../model/query/query';
import type { ProfileView } from '../model/query/view';
import type { LocalProfile } from '../model/source/local-profile';
import { openLocal, type OpenOptions } from './open';

/** The snapshots of the processes that pass `where`. There is at least one. */
function requireSnapshots(view: ProfileView, name: string, where: readonly Condition[] = []): HeapSnapshot[] {
  const { profile } = view;
  const snapshots = snapshotsOf(view);
  if (snapshots.length === 0) {
    const failure = profile.warnings.find(({ code }) => code === 'no-heap-snapshot')?.message;
    throw new UserError(
      `${name} has no heap snapshot.`,
      failure ?? 'Record a Ruby program with `heapline run --heap`.',
    );
  }
  const { processes } = rowFilter(profile, where);
  const chosen = snapshots.filter(({ process }) => processes[process]);
  if (chosen.length === 0) {
    const pids = snapshots.map(({ process }) => profile.processes[process]!.pid);
    throw new UserError(`${name} has no heap snapshot of that process.`, `Choose one of ${pids.join(', ')}.`);
  }
  return chosen;
}

/** The `top` paths that keep the objects alive; 0 is all. */
export function whyRetained(
  { view }: LocalProfile,
  name: string,
  asked: RetentionQuery,
  top: number,
  isForPeople = false,
): Explanation {
  requireSnapshots(view, name, asked.where);
  return explain(view, asked, top, { isForPeople });
}

/** Of one process, or of all added up. `strings` insists on the contents of duplicated strings. */
export function takeCensus(
  { view, profile }: LocalProfile,
  name: string,
  { process, strings }: { process?: string; strings?: boolean },
) {
  const snapshots = requireSnapshots(view, name, process === undefined ? [] : [{ key: 'process', value: process }]);
  const census = joinCensuses(snapshots.map((snapshot) => snapshot.census));
  if (strings && !census.duplicateStrings) {
    const remedy = profile.run.producer.startsWith(DUMP_PRODUCER)
      ? 'Name the dump itself, or import it with --strings.'
      : 'Record with `heapline run --heap-strings`.';
    throw new UserError(`${name} holds no contents of strings.`, remedy);
  }
  return { census, snapshots };
}

async function protectDumps(output: string, dumps: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([output, ...dumps].map((file) => stat(file).catch(() => undefined)));
  if (target && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new UserError(`Saving as ${output} would replace the dump.`, 'Choose another name.');
  }
}

/** The objects that are new in the second dump and still in any third: their `top` lines, and what holds them. */
export async function diffDumps(dumps: string[], top: number, output: string | undefined, options: OpenOptions) {
  if (output) await protectDumps(output, dumps);
  const { profile, view } = await openLocal(dumps, options);
  if (output) await writeProfile(output, profile);
  const { rows } = query(view, { by: ['line', 'class'], charge: 'self', top });
  return { view, rows, explanation: explain(view, { where: [], charge: 'self' }, top) };
}

/** Saves a dump as a profile. */
export async function saveDump(dump: string, output: string, options: OpenOptions): Promise<LocalProfile> {
  await protectDumps(output, [dump]);
  const local = await openLocal(dump, options);
  if (local.profile.run.producer !== DUMP_PRODUCER)
    throw new UserError(`${dump} is not a heap dump.`, 'Write one with `ObjectSpace.dump_all(output: file)`.');
  await writeProfile(output, local.profile);
  return local;
}
