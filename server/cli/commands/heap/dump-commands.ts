// `heap diff` and `heap import`, which make profiles of `ObjectSpace.dump_all` files.
import { stat } from 'node:fs/promises';
import { censusTotals } from '../../../analysis/heap/census-tables';
import { amountText, explain, snapshotNotes } from '../../../analysis/heap/explanation';
import { snapshotsOf } from '../../../analysis/heap/section-check';
import { keyLabel } from '../../../analysis/wording/labels';
import type { Table } from '../../../analysis/wording/table';
import { printable } from '../../../base/text/escape';
import { formatBytes, formatInteger } from '../../../base/text/numbers';
import { UserError } from '../../../base/user-error';
import { DUMP_PRODUCER } from '../../../formats/heap-dump/import';
import { writeProfile } from '../../../model/profile/file';
import { placeOf } from '../../../model/query/keys';
import { query } from '../../../model/query/query';
import { openLocal } from '../../open-local';
import { noteLines, pathBlocks, print, printJson, tableLines, type OutputFlags } from './output';

async function protectDumps(output: string, dumps: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([output, ...dumps].map((file) => stat(file).catch(() => undefined)));
  if (target && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new UserError(`Saving as ${output} would replace the dump.`, 'Choose another name.');
  }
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
