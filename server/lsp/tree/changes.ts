import { changeParts } from '../../analysis/compare/change';
import type { ChangeRow, Comparison } from '../../analysis/compare/comparison';
import { hasNewFailure } from '../../analysis/compare/verdict';
import { leftOutSentences } from '../../analysis/compare/verdict-page';
import { unitChangeText, verdictText } from '../../analysis/compare/verdict-words';
import { shortFileName } from '../../analysis/wording/labels';
import { formatValue } from '../../analysis/wording/phrases';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { FIELDS, valueOf } from '../../model/profile/fields';
import { placeOf } from '../../model/query/keys';
import type { TreeNode } from '../../protocol/tree';
import type { Judged } from '../../session/judged';
import type { StoredProfile } from '../../session/store';
import type { FeatureContext } from '../context';
import { idOf, placeName, type Address } from './address';
import { folderNode, noteNode, pageOf, rowNode, warningNodes } from './nodes';

function whyNotCompared({ session }: FeatureContext, current: StoredProfile): string {
  if (!session.baseline) return 'Run the same command again, or pin a baseline, to compare.';
  if (current.live)
    return 'The comparison with the baseline appears once a request, job or test has run as it did there, or when the run ends.';
  return session.obstacle ?? 'This profile is the baseline. Run again to compare.';
}

/** The verdict comes first, as in `heapline diff`. */
function verdictNodes({ verdict, unit, obstacle }: Judged): TreeNode[] {
  const text = obstacle ?? (unit ? `${unit.unit.name}: ${unitChangeText(unit)}` : verdictText(verdict));
  return [noteNode(text, hasNewFailure(verdict) ? 'warning' : 'note')];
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
  const direction = folder === 'gains' ? 'gain' : 'regression';
  const details = [isDeleted && 'line deleted', place.method].filter(Boolean);
  return {
    id: idOf('change', { folder, row: `${isOnlyBefore} ${placeName(view, row.frame, 'line')}` }),
    kind: direction === comparison.options.offsets ? 'line' : direction,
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
  const { judged, comparison } = context.session;
  const { metric } = context;
  if (!judged || (current.live && judged.obstacle && !hasNewFailure(judged.verdict)))
    return address.folder ? [] : [noteNode(whyNotCompared(context, current))];
  const leftOut = judged.unit ? [] : leftOutSentences(judged.verdict).map((text) => noteNode(text));
  if (!comparison) return address.folder ? [] : [...verdictNodes(judged), ...leftOut];
  if (!comparison.fields.includes(metric))
    return address.folder ? [] : [noteNode(`The baseline lacks this metric: ${FIELDS[metric].label}.`)];

  const changed = context.session.changedLines(context.workspace.settings.annotations.thresholdPercent);
  const rowsIn = (folder: Address['folder']) => (folder === 'gains' ? changed.gains : changed.regressions);
  const { folder } = address;
  if (folder) return pageOf('change', address, rowsIn(folder), (row) => changeNode(context, comparison, row, folder));

  const { offsets } = comparison.options;
  const order = offsets === 'regression' ? (['gains', 'regressions'] as const) : (['regressions', 'gains'] as const);
  const folders = order.flatMap((name) => {
    const { length } = rowsIn(name);
    const isOffset = offsets !== undefined && name === order[1];
    const label = isOffset
      ? `Lines that cost ${name === 'gains' ? 'less' : 'more'}`
      : name === 'gains'
        ? 'Gains'
        : 'Regressions';
    return length > 0
      ? folderNode(idOf('change', { folder: name }), label, 'expanded', `${length} line${length > 1 ? 's' : ''}`)
      : [];
  });
  const doubts = [
    ...warningNodes(current),
    ...[...new Set(comparison.caveats())].map((text) => noteNode(text, 'warning')),
  ];
  return [...verdictNodes(judged), ...doubts, ...folders, ...leftOut];
}
