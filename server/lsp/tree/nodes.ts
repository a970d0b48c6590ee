import path from 'node:path';
import { heatAtGlance } from '../../analysis/annotations/glance';
import { keyLabel, lineLabel, shortFileName } from '../../analysis/wording/labels';
import {
  formatValue,
  headline,
  headlineWithShare,
  phrase,
  qualified,
  shareOf,
  warningText,
} from '../../analysis/wording/phrases';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { formatInteger, formatShare } from '../../base/text/numbers';
import { FIELDS, valueOf } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import { classDefinition } from '../../model/query/class-definition';
import { isPlaceKey, placeOf } from '../../model/query/keys';
import { methodLineOf } from '../../model/query/methods';
import type { QueryRow } from '../../model/query/query';
import type { TreeNode } from '../../protocol/tree';
import type { StoredProfile } from '../../session/store';
import type { FeatureContext } from '../context';
import { figuresTable } from '../markdown';
import { failureOf } from '../state';
import { idOf, type Address, type RankingKey } from './address';

export const PAGE_SIZE = 100;
const LONG_NAME = 28;

/** A row of text that leads nowhere. */
export function noteNode(text: string, kind: 'note' | 'warning' = 'note'): TreeNode {
  return {
    id: `${kind} ${text}`,
    kind,
    label: printable(text),
    description: '',
    tooltip: escapeMarkdown(text),
    state: 'leaf',
  };
}

/** The reasons for which a profile is incomplete or is not of today's code, to stand above its figures. */
export function warningNodes({ profile, live }: StoredProfile): TreeNode[] {
  // That a live run is still running is no fault, and its figures say "so far".
  const gaps = profile.warnings.filter(
    ({ incomplete, code }) => code === 'stale-build' || (incomplete && !(live && code === 'still-running')),
  );
  const texts = new Set(gaps.map(warningText));
  return [...texts].map((text) => noteNode(text, 'warning'));
}

/** Why the run failed, leading to the line that raised. */
export function failureNodes(context: FeatureContext): TreeNode[] {
  const { cause, position } = failureOf(context) ?? {};
  const brief = position && { label: 'Go to the error', description: cause! };
  return cause ? [{ ...noteNode(`Failed with ${cause}`), kind: 'failure', position, brief }] : [];
}

export function folderNode(id: string, label: string, state: TreeNode['state'], description = ''): TreeNode {
  return { id, kind: 'folder', label, description, tooltip: '', state };
}

/** The page of `items` at an address, and a node for the rest. `count` is for items that were cut short already. */
export function pageOf<T>(
  groupBy: string,
  address: Address,
  items: T[],
  toNode: (item: T) => TreeNode,
  count = items.length,
): TreeNode[] {
  const { skip = 0 } = address;
  const end = skip + PAGE_SIZE;
  const nodes = items.slice(skip, end).map(toNode);
  if (count <= end) return nodes;
  const more = folderNode(idOf(groupBy, { ...address, skip: end }), `${formatInteger(count - end)} more`, 'collapsed');
  return [...nodes, { ...more, kind: 'more' }];
}

/** The file and recorded line to which a click on a row goes. */
function targetOf({ view, profile }: StoredProfile, row: QueryRow, key: RankingKey): [file: number, line: number] {
  if (key === 'class') {
    const definition = classDefinition(view, profile.classes[row.class]!);
    return definition ? [definition.file, definition.firstLine || definition.line] : [NONE, 0];
  }
  const frame = profile.frames[row.frame];
  if (!frame || key === 'gem' || key === 'process') return [NONE, 0];
  return [frame.file, { line: frame.line, method: methodLineOf(profile, frame) || frame.line, file: 0 }[key]];
}

/** Neighbours often share their modules, and differ only at the end. The tooltip has the whole name. */
function withoutModules(label: string, key: RankingKey): string {
  return label.length > LONG_NAME && (key === 'method' || key === 'class') ? label.replace(/^(\w+::)+/, '…') : label;
}

/** A node for one row under one key, all but its id and state. */
export function rowNode(
  context: FeatureContext,
  stored: StoredProfile,
  row: QueryRow,
  key: RankingKey,
): Omit<TreeNode, 'id' | 'state'> {
  const { profile, view } = stored;
  const { metric } = context;
  const place = isPlaceKey(key) ? placeOf(view, row.frame) : undefined;
  const [file, line] = targetOf(stored, row, key);
  const located = context.workspace.locate(stored, file, line);
  const isLine = key === 'line' && line > 0 && file !== NONE;

  // The sidebar is narrow: the label is a base name, and what else tells rows apart follows the figures.
  const name =
    isLine && located ? `${shortFileName(view, file)}:${located.position.line + 1}` : keyLabel(view, row, key);
  const hasFolder = (isLine || key === 'file') && name.includes('/');
  const detail = isLine ? place!.method : hasFolder ? path.dirname(name) : '';
  const figures = headlineWithShare(profile, row.figures, view.totals, metric, 2);
  const malloc = row.figures.mallocBytes ? phrase(profile, 'mallocBytes', row.figures.mallocBytes) : '';
  const isStale = isLine && located?.stale;
  const title =
    key === 'method' && file !== NONE ? `${place!.method} in ${lineLabel(view, row.frame).replace(/:\d+$/, '')}` : name;
  const label = printable(hasFolder ? path.basename(name) : name);
  const joined = (...parts: unknown[]) => printable(parts.filter(Boolean).join(' · '));
  const last = joined(!figures.includes(malloc) && malloc, detail);
  const share = shareOf(row.figures, view.totals, metric);
  const others = headline(profile, { ...row.figures, [metric]: 0 }, undefined, 1);
  return {
    kind: key,
    label,
    description: joined(isStale && 'stale', figures, last),
    brief: {
      label: joined(
        isStale && 'stale',
        formatValue(profile, metric, valueOf(row.figures, metric)),
        withoutModules(label, key),
      ),
      description: joined(
        [share && formatShare(share), FIELDS[metric].suffix]
          .filter(Boolean)
          .join(metric === 'peakBytes' ? ' ' : ' of '),
        figures.includes(others) && others,
        last,
      ),
    },
    tooltip: [
      escapeMarkdown(qualified(profile, title, key === 'line')),
      figuresTable(profile, row.figures, view.totals),
      ...(isStale ? ['This line changed since the run. The figures are for the line as it was.'] : []),
    ].join('\n\n'),
    heat: heatAtGlance(view, row.figures, metric),
    library: place && !place.own,
    position: located?.position,
    subject:
      key === 'class'
        ? { class: profile.classes[row.class] }
        : { file: profile.files[file]?.path, line: isLine ? line : undefined },
  };
}
