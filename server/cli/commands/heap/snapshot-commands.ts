// `heap why` and `heap census`, which ask about a profile's snapshots.
import { censusSummary, censusTables, censusTotals, joinCensuses } from '../../../analysis/heap/census-tables';
import { explain, snapshotNotes } from '../../../analysis/heap/explanation';
import type { HeapSnapshot } from '../../../analysis/heap/section';
import { snapshotsOf } from '../../../analysis/heap/section-check';
import { printable } from '../../../base/text/escape';
import { formatInteger } from '../../../base/text/numbers';
import { UserError } from '../../../base/user-error';
import { DUMP_PRODUCER } from '../../../formats/heap-dump/import';
import type { Charge } from '../../../model/profile/vocabulary';
import { parseCondition, rowFilter, type Condition } from '../../../model/query/filter';
import type { ProfileView } from '../../../model/query/view';
import { openLocal } from '../../open-local';
import type { ProjectFlags } from '../../options';
import { bold, dim, noteLines, pathBlocks, print, printJson, tableLines, type OutputFlags } from './output';

/** The snapshots of the processes that pass `where`. There is at least one. */
function requireSnapshots(view: ProfileView, file: string, where: Condition[]): HeapSnapshot[] {
  const { profile } = view;
  const snapshots = snapshotsOf(view);
  if (snapshots.length === 0) {
    const failure = profile.warnings.find(({ code }) => code === 'no-heap-snapshot')?.message;
    throw new UserError(
      `${file} has no heap snapshot.`,
      failure ?? 'Record a Ruby program with `heapline run --heap`.',
    );
  }
  const { processes } = rowFilter(profile, where);
  const chosen = snapshots.filter(({ process }) => processes[process]);
  if (chosen.length === 0) {
    const pids = snapshots.map(({ process }) => profile.processes[process]!.pid);
    throw new UserError(`${file} has no heap snapshot of that process.`, `Choose one of ${pids.join(', ')}.`);
  }
  return chosen;
}

export async function why(
  file: string,
  subjects: string[],
  flags: OutputFlags & ProjectFlags & { where?: string[]; charge: Charge; all?: boolean },
): Promise<void> {
  const where: Condition[] = [
    ...subjects.map((value): Condition => ({ key: subjectKey(value), value })),
    ...(flags.where ?? []).map(parseCondition),
  ];
  const { profile, view } = await openLocal(file, flags);
  requireSnapshots(view, file, where);
  const explanation = explain(view, { where, charge: flags.charge, all: flags.all }, flags.top);
  const { title, summary, paths, notes, retention } = explanation;
  if (flags.format === 'text')
    return print([printable(`${title}: ${summary}`)], ...pathBlocks(explanation), noteLines(notes));
  const { totals, unreachable } = retention;
  printJson(profile, { totals, unreachable, paths, notes });
}

function subjectKey(subject: string): Condition['key'] {
  if (/:\d+(-\d+)?$/.test(subject)) return 'line';
  return /[./]/.test(subject) ? 'file' : 'class';
}

export async function census(
  file: string,
  flags: OutputFlags & { process?: string; strings?: boolean },
): Promise<void> {
  const where: Condition[] = flags.process === undefined ? [] : [{ key: 'process', value: flags.process }];
  const { profile, view } = await openLocal(file, { strings: flags.strings });
  const snapshots = requireSnapshots(view, file, where);
  const joined = joinCensuses(snapshots.map((snapshot) => snapshot.census));
  if (flags.strings && !joined.duplicateStrings) {
    const remedy = profile.run.producer.startsWith(DUMP_PRODUCER)
      ? 'Name the dump itself, or import it with --strings.'
      : 'Record with `heapline run --heap-strings`.';
    throw new UserError(`${file} holds no contents of strings.`, remedy);
  }
  if (flags.format === 'json') {
    const cut = (part: unknown) => (Array.isArray(part) && flags.top > 0 ? part.slice(0, flags.top) : part);
    const parts = Object.entries(joined).map(([name, part]) => [name, cut(part)]);
    return printJson(profile, { totals: censusTotals(joined), ...Object.fromEntries(parts) });
  }
  const tables = censusTables(joined, flags.top).map((table) => [
    bold(table.title),
    ...tableLines(table),
    ...(table.moreRows > 0 ? [dim(`and ${formatInteger(table.moreRows)} more`)] : []),
  ]);
  print([censusSummary(joined)], ...tables, noteLines(snapshotNotes(profile, snapshots)));
}
