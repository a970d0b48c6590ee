import { stat } from 'node:fs/promises';
import { censusSummary, censusTables, censusTotals, joinCensuses } from '../heap/census-tables';
import { amountText, explain, figuresText, mainHolder, snapshotNotes, type Explanation } from '../heap/explanation';
import { DUMP_PRODUCER } from '../heap/import';
import type { HeapSnapshot } from '../heap/section';
import { snapshotsOf } from '../heap/section-check';
import { writeProfile } from '../profile/file';
import { isComplete, type Profile } from '../profile/model';
import type { Charge } from '../query/charge';
import { parseCondition, rowFilter, type Condition } from '../query/filter';
import { placeOf } from '../query/keys';
import { query } from '../query/query';
import type { ProfileView } from '../query/view';
import { keyLabel } from '../report/labels';
import { textTable, type Table } from '../report/table';
import { printable } from '../text/escape';
import { formatBytes, formatInteger } from '../text/numbers';
import { UserError } from '../user-error';
import { openLocal } from './open-local';
import type { ProjectFlags } from './options';
import { colorsFor } from './terminal';

interface OutputFlags {
  top: number;
  format: 'text' | 'json';
}

const { bold, dim } = colorsFor(process.stdout);

/** Prints blocks of lines with an empty line between them. */
function print(...blocks: string[][]): void {
  const paragraphs = blocks.filter((block) => block.length > 0).map((block) => block.join('\n'));
  process.stdout.write(`${paragraphs.join('\n\n')}\n`);
}

function printJson(profile: Profile, answer: object): void {
  print([JSON.stringify({ complete: isComplete(profile), warnings: profile.warnings, ...answer }, null, 2)]);
}

const tableLines = (table: Table) => textTable(table, (text, row) => (row < 0 ? dim(text) : text));
const noteLines = (notes: string[]) => notes.map((note) => dim(printable(note)));

function pathBlocks({ paths }: Explanation): string[][] {
  return paths.map((path) => {
    const holder = mainHolder(path);
    const through = holder ? [`  ${formatBytes(holder.heldBytes)} is held through ${printable(holder.path)}`] : [];
    return [bold(printable(path.path)), `  ${figuresText(path)}`, ...through];
  });
}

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

async function protectDumps(output: string, dumps: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([output, ...dumps].map((file) => stat(file).catch(() => undefined)));
  if (target && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new UserError(`Saving as ${output} would replace the dump.`, 'Choose another name.');
  }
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

export async function diff(dumps: string[], flags: OutputFlags & { output?: string }): Promise<void> {
  if (flags.output) await protectDumps(flags.output, dumps);
  const { profile, view } = await openLocal(dumps, {});
  if (flags.output) await writeProfile(flags.output, profile);
  const { rows } = query(view, { by: ['line', 'class'], charge: 'self', top: flags.top });
  const explanation = explain(view, { where: [], charge: 'self' }, flags.top);
  const { totals } = explanation.retention;
  if (flags.format === 'json') {
    const listed = rows.map((row) => {
      const { file, line } = placeOf(view, row.frame);
      return { ...(row.frame >= 0 && { file, line }), class: profile.classes[row.class], ...row.figures };
    });
    return printJson(profile, { totals: view.totals, rows: listed, paths: explanation.paths });
  }
  const table: Table = {
    columns: [
      { heading: 'Bytes', kind: 'figure' },
      { heading: 'Objects', kind: 'figure' },
      { heading: 'Class', kind: 'name' },
      { heading: 'Line', kind: 'name' },
    ],
    rows: rows.map((row) => [
      formatBytes(row.figures.retainedBytes!),
      formatInteger(row.figures.retainedObjects!),
      keyLabel(view, row, 'class'),
      keyLabel(view, row, 'line'),
    ]),
  };
  print(
    [`New: ${amountText(totals)}.`],
    rows.length > 0 ? tableLines(table) : [],
    ...pathBlocks(explanation),
    noteLines(explanation.notes),
  );
}

export async function importDump(dump: string, { output, strings }: { output: string; strings?: boolean }) {
  await protectDumps(output, [dump]);
  const { profile, view } = await openLocal(dump, { strings });
  if (profile.run.producer !== DUMP_PRODUCER) {
    throw new UserError(`${dump} is not a heap dump.`, 'Write one with `ObjectSpace.dump_all(output: file)`.');
  }
  await writeProfile(output, profile);
  const snapshots = snapshotsOf(view);
  const saved = `Saved ${output}: ${amountText(censusTotals(snapshots[0]!.census))}.`;
  print([printable(saved), ...noteLines(snapshotNotes(profile, snapshots))]);
}
