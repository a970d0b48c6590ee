// `heap diff` and `heap import`, which make profiles of `ObjectSpace.dump_all` files.
import { censusTotals } from '../../../analysis/heap/census-tables';
import { amountText, snapshotNotes } from '../../../analysis/heap/explanation';
import { snapshotsOf } from '../../../analysis/heap/section-check';
import { keyLabel } from '../../../analysis/wording/labels';
import type { Table } from '../../../analysis/wording/table';
import { printable } from '../../../base/text/escape';
import { formatBytes, formatInteger } from '../../../base/text/numbers';
import { placeOf } from '../../../model/query/keys';
import { diffDumps, saveDump } from '../../../session/heap';
import { withProgress } from '../../open-local';
import { noteLines, pathBlocks, print, printJson, tableLines, type OutputFlags } from './output';

export async function diff(dumps: string[], flags: OutputFlags & { output?: string }): Promise<void> {
  const { view, rows, explanation } = await withProgress((onProgress) =>
    diffDumps(dumps, flags.top, flags.output, { onProgress }),
  );
  const { profile } = view;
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
  const { profile, view } = await withProgress((onProgress) => saveDump(dump, output, { strings, onProgress }));
  const snapshots = snapshotsOf(view);
  const saved = `Saved ${output}: ${amountText(censusTotals(snapshots[0]!.census))}.`;
  print([printable(saved), ...noteLines(snapshotNotes(profile, snapshots))]);
}
