import { changeText } from '../../analysis/compare/change';
import { deltaOf, type ChangeRow, type Comparison } from '../../analysis/compare/comparison';
import { isNotableChange } from '../../analysis/compare/noise';
import { shortFileName } from '../../analysis/wording/labels';
import { formatValue } from '../../analysis/wording/phrases';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { FIELDS, valueOf } from '../../model/profile/fields';
import { placeOf } from '../../model/query/keys';
import type { TreeNode } from '../../protocol/tree';
import type { FeatureContext } from '../context';
import { comparisonObstacle, comparisonOf } from '../state';
import type { StoredProfile } from '../store';
import { idOf, placeName, type Address } from './address';
import { folderNode, noteNode, pageOf, rowNode, warningNodes } from './nodes';

/** The two folders and the top level ask in turn for the same ranking. */
const rankings = new WeakMap<Comparison, { settings: string; rows: ChangeRow[] }>();

function significantRows(context: FeatureContext, comparison: Comparison): ChangeRow[] {
  const { metric, charge } = context;
  const { thresholdPercent } = context.workspace.settings.annotations;
  const settings = [metric, charge, thresholdPercent].join();
  if (rankings.get(comparison)?.settings !== settings) {
    const rows = comparison.rows({ by: ['line'], charge }, metric);
    rankings.set(comparison, {
      settings,
      rows: rows.filter((row) => isNotableChange(comparison, row, metric, thresholdPercent / 100)),
    });
  }
  return rankings.get(comparison)!.rows;
}

function whyNotCompared(context: FeatureContext, current: StoredProfile): string {
  if (!context.store.baseline) return 'Run the same command again, or pin a baseline, to compare.';
  if (current.live) return 'The comparison appears when the run ends.';
  return comparisonObstacle(context) ?? 'This profile is the baseline. Run again to compare.';
}

function changeNode(
  context: FeatureContext,
  comparison: Comparison,
  change: ChangeRow,
  folder: Address['folder'],
): TreeNode {
  const { current, baseline } = context.store;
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
  const [amount, share] = changeText(comparison, change, metric)!.split(', ');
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
  const comparison = comparisonOf(context);
  const { metric } = context;
  if (!comparison) return address.folder ? [] : [noteNode(whyNotCompared(context, current))];
  if (!comparison.fields.includes(metric))
    return address.folder ? [] : [noteNode(`The baseline lacks this metric: ${FIELDS[metric].label}.`)];

  const rowsIn = (folder: Address['folder']) =>
    significantRows(context, comparison).filter((row) => deltaOf(row, metric)! < 0 === (folder === 'gains'));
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
