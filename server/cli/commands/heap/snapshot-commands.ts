// `heap why` and `heap census`, which ask about a profile's snapshots.
import { censusSummary, censusTables, censusTotals } from '../../../analysis/heap/census-tables';
import { snapshotNotes } from '../../../analysis/heap/explanation';
import { printable } from '../../../base/text/escape';
import { formatInteger } from '../../../base/text/numbers';
import type { Charge } from '../../../model/profile/vocabulary';
import { parseCondition, type Condition } from '../../../model/query/filter';
import { takeCensus, whyRetained } from '../../../session/heap';
import { openLocal } from '../../open-local';
import type { ProjectFlags } from '../../options';
import { bold, dim, noteLines, pathBlocks, print, printJson, tableLines, type OutputFlags } from './output';

export async function why(
  file: string,
  subjects: string[],
  flags: OutputFlags & ProjectFlags & { where?: string[]; charge: Charge; all?: boolean },
): Promise<void> {
  const where: Condition[] = [
    ...subjects.map((value): Condition => ({ key: subjectKey(value), value })),
    ...(flags.where ?? []).map(parseCondition),
  ];
  const local = await openLocal(file, flags);
  const explanation = whyRetained(
    local,
    file,
    { where, charge: flags.charge, all: flags.all },
    flags.top,
    flags.format === 'text',
  );
  const { title, summary, paths, notes, retention } = explanation;
  if (flags.format === 'text')
    return print([printable(`${title}: ${summary}`)], ...pathBlocks(explanation), noteLines(notes));
  const { totals, unreachable } = retention;
  printJson(local.profile, { totals, unreachable, paths, notes });
}

function subjectKey(subject: string): Condition['key'] {
  if (/:\d+(-\d+)?$/.test(subject)) return 'line';
  return /[./]/.test(subject) ? 'file' : 'class';
}

export async function census(
  file: string,
  flags: OutputFlags & { process?: string; strings?: boolean },
): Promise<void> {
  const local = await openLocal(file, {}, { strings: flags.strings });
  const { profile } = local;
  const { census: joined, snapshots } = takeCensus(local, file, flags);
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
