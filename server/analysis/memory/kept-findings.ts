// The objects that work made and that stay alive, by their holder where a heap snapshot tells it, or else by unit.
import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { formatBytes } from '../../base/text/numbers';
import { accountsOf, lastSample } from '../../model/profile/account-section';
import { countCalls, hasSucceeded, isWarm } from '../../model/profile/call-groups';
import { NONE } from '../../model/profile/model';
import { knowsRetained } from '../../model/profile/outcome';
import { unitGroups } from '../../model/query/context-groups';
import { figuresOfGroups } from '../../model/query/group-figures';
import type { ProfileView } from '../../model/query/view';
import { holdersOfLines } from '../heap/holders';
import { leaksOf } from '../leaks/leak';
import { lineLabel } from '../wording/labels';
import type { MemoryFinding } from './finding';
import { growthOf, type Growth, type Trend } from './growth';
import { linesBy, originText, type LineShare } from './lines';

/** What each call adds to matters sooner. */
const LEAST_BYTES = { inAll: 5_000_000, piledUp: 1_000_000 };
/** A line with less belongs to no finding, which keeps the many small caches of an app out of them. */
const LEAST_LINE_BYTES = 20_000;
const LEAST_WARM_CALLS = 3;
const LEAST_STEADY_INCREASES = 6;

const TREND_SENTENCES: Record<Trend, string> = {
  growing: ' It was still growing at the end, as a leak does.',
  'levelled-off': ' It has levelled off, as a cache does.',
  unknown: ' The run does not show whether it would go on growing.',
};

/** The innermost unit that made nearly all of what these lines keep, or NONE. */
function unitOf({ profile: { contexts, rows } }: ProfileView, lines: LineShare[]): number {
  const bytesOf = (some: number[]) => sum(some.map((row) => rows.figures.retainedBytes![row]!));
  const all = lines.flatMap((line) => line.rows);
  const byUnit = groupBy(all, (row) => contexts![rows.context![row]!]!.units.at(-1) ?? NONE);
  const leastBytes = 0.8 * bytesOf(all);
  return [...byUnit].find(([, some]) => bytesOf(some) >= leastBytes)?.[0] ?? NONE;
}

/** The account knows only the growth of all work together, which says little of a small part or of a unit that was seldom called. */
function trendOf(view: ProfileView, bytes: number, unit: number): Trend {
  const growths = accountsOf(view.profile).map((account) => growthOf(account, ({ parts }) => parts.workObjects));
  const growing = growths.filter(({ trend }) => trend === 'growing');
  // Outside units, a few steps may be the stages of making one result.
  const isSteady = ({ isSudden, increases }: Growth) =>
    !isSudden && (unit !== NONE || increases >= LEAST_STEADY_INCREASES);
  if (growing.length > 0)
    return growing.some(isSteady) && bytes > sum(growing.map((it) => it.gainedBytes)) / 2 ? 'growing' : 'unknown';
  const groups = unit === NONE ? [] : unitGroups(view.profile.units![unit]!);
  const ownBytes = sum(groups.map((group) => figuresOfGroups(view).get(group)?.bytes ?? 0));
  const wasCalledThroughout =
    unit === NONE || ownBytes > 0.7 * sum([...figuresOfGroups(view).values()].map((it) => it.bytes));
  const isLevel = growths.some(({ trend }) => trend === 'levelled-off') && wasCalledThroughout;
  return isLevel ? 'levelled-off' : 'unknown';
}

/**
 * Undefined unless most of what is kept has piled up over the unit's warm calls. The objects of the last call alone are
 * often still alive, but they are a small share of their rows, and less than one call allocates.
 */
function keptPerCall(view: ProfileView, lines: LineShare[], unit: number): number | undefined {
  const { contexts, rows, units } = view.profile;
  const { objects, retainedObjects, retainedBytes } = rows.figures;
  const groups = unit === NONE ? [] : unitGroups(units![unit]!).filter(hasSucceeded).filter(isWarm);
  const calls = countCalls(groups);
  if (calls < LEAST_WARM_CALLS) return undefined;
  const isOfWarmCall = (row: number) => {
    const context = contexts![rows.context![row]!]!;
    return context.units.includes(unit) && !context.firstCalls.includes(unit);
  };
  const bytesOf = (some: number[]) => sum(some.map((row) => retainedBytes![row]!));
  const warm = lines.flatMap((line) => line.rows.filter(isOfWarmCall));
  const [bytes, lasting] = [bytesOf(warm), warm.filter((row) => retainedObjects![row]! > 0.6 * objects![row]!)];
  const bytesOfOneCall = () => sum(groups.map((group) => figuresOfGroups(view).get(group)?.bytes ?? 0)) / calls;
  const hasPiledUp = bytesOf(lasting) > bytes / 2 || bytes > 2 * bytesOfOneCall();
  return hasPiledUp && bytes > sum(lines.map((line) => line.bytes)) / 2 ? bytes / calls : undefined;
}

function remedyOf(trend: Trend, holder: string | undefined): Pick<MemoryFinding, 'remedy' | 'rerun'> {
  const aim =
    trend === 'levelled-off'
      ? 'If that is too much, limit its size.'
      : 'Drop what is no longer needed, or limit its size.';
  return holder
    ? { remedy: `It is held by \`${holder}\`. ${aim}` }
    : { remedy: `${aim} A run with a heap snapshot shows what holds it.`, rerun: { option: 'heap' } };
}

function findingOf(view: ProfileView, lines: LineShare[], holder: string | undefined, isLeak: boolean): MemoryFinding {
  const [bytes, unit] = [sum(lines.map((line) => line.bytes)), unitOf(view, lines)];
  const line = { frame: lines[0]!.frame, bytes: lines[0]!.bytes };
  const trend = isLeak ? 'growing' : trendOf(view, bytes, unit);
  const bytesPerCall = trend === 'levelled-off' ? undefined : keptPerCall(view, lines, unit);
  const name = view.profile.units?.[unit]?.name;
  const amount = bytesPerCall
    ? `${formatBytes(bytesPerCall)} of each call, ${formatBytes(bytes)} in all`
    : formatBytes(bytes);
  return {
    kind: 'kept',
    bytes,
    text: `${name ?? 'The program'} keeps ${amount}${originText(view, line, bytes)}.${TREND_SENTENCES[trend]}`,
    ...remedyOf(trend, holder),
    line,
    unit: name,
    trend,
    bytesPerCall,
    holder,
  };
}

export function keptFindings(view: ProfileView): MemoryFinding[] {
  const { contexts, rows } = view.profile;
  const { retainedBytes } = rows.figures;
  // A thread's stack, or a buffer's spare room, counts as retained although it takes no memory until it is used.
  const residentBytes = sum(accountsOf(view.profile).map((it) => lastSample(it).parts.workObjects ?? 0));
  if (!contexts || !retainedBytes || residentBytes < LEAST_BYTES.piledUp / 2) return [];
  const leaks = leaksOf(view.profile).filter(({ isNative }) => !isNative);
  const leaking = new Set(
    leaks.flatMap(({ place, otherPlaces = [] }) => [place, ...otherPlaces].map((it) => it.label)),
  );
  const isLeak = ({ frame }: LineShare) => leaking.has(lineLabel(view, frame));
  // Where garbage counts as retained, only a leak is known to stay, since it was seen after full GCs.
  if (!knowsRetained(view.profile) && leaking.size === 0) return [];
  const lines = linesBy(view, (row) =>
    contexts[rows.context![row]!]!.phase === 'work' ? retainedBytes[row]! : 0,
  ).filter((line) => line.bytes >= LEAST_LINE_BYTES && (knowsRetained(view.profile) || isLeak(line)));
  const holderOf = holdersOfLines(view);
  return [...groupBy(lines, (line) => holderOf(line.frame) ?? unitOf(view, [line]))]
    .filter(([, some]) => sum(some.map(({ bytes }) => bytes)) >= LEAST_BYTES.piledUp)
    .map(([key, some]) => findingOf(view, some, typeof key === 'string' ? key : undefined, isLeak(some[0]!)))
    .filter(({ bytes, bytesPerCall }) => bytesPerCall || Math.min(bytes, 2 * residentBytes) >= LEAST_BYTES.inAll);
}
