// The rows by which a person chooses what the other views show: one unit, all work, or loading.
import { developmentNotes } from '../../analysis/beneath/development';
import { callsText, callText, formatCallValue, queriesText, warmUpText } from '../../analysis/wording/calls';
import { loadingLeftOut } from '../../analysis/wording/loading';
import { peakText } from '../../analysis/wording/peaks';
import { formatValue, headline, heatOf, weightField } from '../../analysis/wording/phrases';
import { timeSentences } from '../../analysis/wording/times';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { valueOf } from '../../model/profile/fields';
import { hasOnlyCutCalls } from '../../model/profile/units';
import { unitCalls, type UnitCall } from '../../model/query/calls';
import { peakOfUnit } from '../../model/query/peaks';
import { LOADING, phaseOf, soleUnit, within, WORK } from '../../model/query/scope';
import { joinFigures } from '../../model/query/tally';
import type { TreeNode } from '../../protocol/tree';
import type { StoredProfile } from '../../session/store';
import type { FeatureContext } from '../context';
import { figuresTable } from '../markdown';
import { unitChange } from '../unit-change';
import { idOf, type Address } from './address';
import { noteNode, pageOf } from './nodes';

function unitNode(
  context: FeatureContext,
  { view, profile }: StoredProfile,
  call: UnitCall,
  heatFrom: UnitCall[],
): TreeNode {
  const { unit, figures, ofCall } = call;
  const { metric } = context;
  const frame = profile.frames[unit.frame ?? -1];
  const spread = (['medianObjects', 'maxObjects'] as const).map((field) => formatCallValue(field, figures[field]));
  const lead =
    metric === 'peakBytes'
      ? peakText(peakOfUnit(profile, { unit: profile.units!.indexOf(unit) }))
      : formatValue(profile, metric, valueOf(ofCall, metric));
  const change = unitChange(context.session, unit);
  const cached =
    call.cachedQueriesPerCall &&
    `The query cache answered ${formatCallValue('queriesPerCall', call.cachedQueriesPerCall)} more queries.`;
  return {
    id: idOf('unit', { row: `${unit.kind} ${unit.name}` }),
    kind: 'unit',
    label: printable(unit.name),
    description: [change, callText(call)].filter(Boolean).join(' · '),
    brief: {
      label: `${lead} · ${printable(unit.name)}`,
      description: [change, change.includes('queries') ? '' : queriesText(figures), callsText(unit)]
        .filter(Boolean)
        .join(' · '),
    },
    tooltip: [
      `**${escapeMarkdown(unit.name)}**, ${hasOnlyCutCalls(unit) ? 'in' : 'per call over'} ${callsText(unit)}`,
      ...(change ? [escapeMarkdown(change)] : []),
      figuresTable(profile, ofCall),
      escapeMarkdown(`Objects in the median call: ${spread[0]}. In the worst: ${spread[1]}.`),
      ...[timeSentences(profile, unit), cached, warmUpText(call)].flatMap((note) => (note ? escapeMarkdown(note) : [])),
    ].join('\n\n'),
    state: 'leaf',
    heat: heatOf(ofCall, joinFigures(heatFrom.map((it) => it.ofCall)), weightField(metric)),
    position: frame && context.positionOf(frame.file, frame.line),
    unit: { name: unit.name, kind: unit.kind },
    chosen: profile.units?.[soleUnit(view) ?? -1] === unit,
  };
}

function phaseNode({ view }: StoredProfile, phase: 'work' | 'loading', label: string, tooltip: string): TreeNode {
  const { profile, totals } = within(view.whole, [phase === 'work' ? WORK : LOADING]);
  const description = headline(profile, totals, undefined, 2);
  const chosen = phaseOf(view) === phase && soleUnit(view) === undefined;
  return {
    id: idOf('phase', { row: phase }),
    kind: 'phase',
    label,
    description,
    tooltip,
    state: 'leaf',
    phase,
    chosen,
  };
}

const ABOUT_WORK = 'Show everything but loading, with all calls together.';
const ABOUT_LOADING = 'Show what boot, `require`, autoloading, reloading and compiling templates allocated.';

export function phaseNodes(stored: StoredProfile): TreeNode[] {
  if (!stored.profile.contexts) return [noteNode('This profile knows no units or phases.')];
  return [phaseNode(stored, 'work', 'All work', ABOUT_WORK), phaseNode(stored, 'loading', 'Loading', ABOUT_LOADING)];
}

/** The development settings that distort the figures on show. */
export function settingNodes({ view }: StoredProfile): TreeNode[] {
  return developmentNotes(view).map((text) => noteNode(text, 'warning'));
}

/** The costliest call first, between the two phases. */
export function unitNodes(context: FeatureContext, stored: StoredProfile, address: Address): TreeNode[] {
  const [work, loading] = phaseNodes(stored);
  if (!loading) return [work!];
  const size = ({ ofCall }: UnitCall) => valueOf(ofCall, context.metric) ?? 0;
  const ranked = unitCalls(stored.view.whole).toSorted((a, b) => size(b) - size(a));
  const heaviest = ranked.slice(0, 10);
  const page = pageOf('unit', address, ranked, (call) => unitNode(context, stored, call, heaviest));
  return address.skip ? page : [work!, ...page, loading, ...settingNodes(stored)];
}

/** For a ranking of lines: a row that says what loading cost and shows it, or one that leads back from it. */
export function otherPhaseNodes(stored: StoredProfile): { first: TreeNode[]; last: TreeNode[] } {
  const isLoading = phaseOf(stored.view) === 'loading';
  const hasLoading = soleUnit(stored.view) === undefined && loadingLeftOut(stored.view);
  return {
    first: isLoading ? [phaseNode(stored, 'work', 'Back to work', ABOUT_WORK)] : [],
    last: hasLoading ? [phaseNode(stored, 'loading', 'Loading, left out', ABOUT_LOADING)] : [],
  };
}
