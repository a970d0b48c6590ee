import { changeParts } from '../../analysis/compare/change';
import type { ChangeRow, Comparison } from '../../analysis/compare/comparison';
import { shortFileName } from '../../analysis/wording/labels';
import { formatValue } from '../../analysis/wording/phrases';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { FIELDS, valueOf } from '../../model/profile/fields';
import { placeOf } from '../../model/query/keys';
import type { TreeNode } from '../../protocol/tree';
import type { StoredProfile } from '../../session/store';
import type { FeatureContext } from '../context';
import { idOf, placeName, type Address } from './address';
import { folderNode, noteNode, pageOf, rowNode, warningNodes } from './nodes';

function whyNotCompared(context: FeatureContext, current: StoredProfile): string {
  if (!context.session.baseline) return 'Run the same command again, or pin a baseline, to compare.';
  if (current.live) return 'The comparison appears when the run ends.';
  return context.session.obstacle ?? 'This profile is the baseline. Run again to compare.';
}

function changeNode(
  context: FeatureContext,
  comparison: Comparison,
  change: ChangeRow,
  folder: Address['folder'],
): TreeNode {
  const { current, baseline } = context.session;
  const { metric } = context;
  const { row, view, now } = change;
  const isOnlyBefore = view === comparison.before;
  const place = placeOf(view, row.frame);
  const { label, position, library } = rowNode(context, isOnlyBefore ? baseline! : current!, row, 'line');
  const moved = isOnlyBefore && now && context.positionOf(now.file, now.line);
  const isDeleted = isOnlyBefore && !now && place.line > 0;
  const [from, to] = [
    formatValue(comparison.before.profile, metric, valueOf(change.before, metric)),
    formatValue(comparison.after.profile, metric, valueOf(change.after, metric)),
  ];
  const file = place.fileIndex < 0 ? place.method : shortFileName(view, place.fileIndex);
  const name = moved ? label.replace(/\d+$/, String(moved.line + 1)) : label;
  const [amount, share] = changeParts(comparison, change, metric)!;
  const details = [isDeleted && 'line deleted', place.method].filter(Boolean);
  return {
    id: idOf('change', { folder, row: `${isOnlyBefore} ${placeName(view, row.frame, 'line')}` }),
    kind: folder === 'gains' ? 'gain' : 'regression',
    label: name,
    description: printable([`${amount}, ${share}`, ...details].join(' · ')),
    brief: { label: `${amount} · ${name}`, description: printable([share, ...details].join(' · ')) },
    tooltip: [file, `${FIELDS[metric].label}: ${from} → ${to}`].map(escapeMarkdown).join('\n\n'),
    state: 'leaf',
    library,
    position: moved || position,
  };
}

/** The lines that got better and worse since the baseline, each ranked by the size of the change. */
export function changeNodes(context: FeatureContext, current: StoredProfile, address: Address): TreeNode[] {
  const comparison = context.session.comparison;
  const { metric } = context;
  if (!comparison) return address.folder ? [] : [noteNode(whyNotCompared(context, current))];
  if (!comparison.fields.includes(metric))
    return address.folder ? [] : [noteNode(`The baseline lacks this metric: ${FIELDS[metric].label}.`)];

  const changed = context.session.changedLines(context.workspace.settings.annotations.thresholdPercent);
  const rowsIn = (folder: Address['folder']) => (folder === 'gains' ? changed.gains : changed.regressions);
  const { folder } = address;
  if (folder) return pageOf('change', address, rowsIn(folder), (row) => changeNode(context, comparison, row, folder));

  const folders = (['regressions', 'gains'] as const).flatMap((name) => {
    const { length } = rowsIn(name);
    const label = name === 'gains' ? 'Gains' : 'Regressions';
    return length > 0
      ? folderNode(idOf('change', { folder: name }), label, 'expanded', `${length} line${length > 1 ? 's' : ''}`)
      : [];
  });
  const doubts = [
    ...warningNodes(current),
    ...[...new Set(comparison.caveats())].map((text) => noteNode(text, 'warning')),
  ];
  return [...doubts, ...(folders.length > 0 ? folders : [noteNode('No line changed by more than the noise.')])];
}
