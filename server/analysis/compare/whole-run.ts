// Two runs as wholes. That is fair only if both did the same work, and did all of it.
import { hasSucceeded, mayHaveBeenLast, versionOf } from '../../model/profile/call-groups';
import { leadingField, valueOf } from '../../model/profile/fields';
import type { Profile } from '../../model/profile/model';
import { outcomeOf } from '../../model/profile/outcome';
import { recordedOf } from '../../model/profile/units';
import { CACHING_GEMS } from '../../model/frameworks/ruby';
import { unitGroups } from '../../model/query/context-groups';
import type { GroupFigures } from '../../model/query/group-figures';
import { placeOf } from '../../model/query/keys';
import { queryTotals } from '../../model/query/query';
import { LOADING, within, WORK } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { allocationOf } from './call-change';
import { Comparison } from './comparison';
import { knowsGroups, onBothSides, SIDES, type Side, type Sides } from './like-for-like';
import { residentMovement, runPeakMovement } from './memory-change';
import type { Movement } from './movement';
import { runDirection, totalDirection } from './noise';
import { isEitherFolded, workingProcesses } from './warm-up';

/** Why the runs as wholes say nothing of each other. `side` is the run at fault. */
export interface WholeObstacle {
  kind:
    | 'running'
    | 'failed'
    | 'stopped'
    | 'empty'
    | 'steered'
    | 'incomplete'
    | 'edited'
    | 'broken-calls'
    | 'other-calls'
    | 'other-workers'
    | 'other-start';
  side?: Side;
}

/** These lose detail, or what advice needs, and no allocation. */
const WITH_EXACT_TOTALS = [
  'too-many-stacks',
  'missing-evidence',
  'no-heap-snapshot',
  'partial-heap-snapshot',
  'snapshot-failed',
];

function faultOf({ profile, totals }: ProfileView): WholeObstacle['kind'] | undefined {
  const { run, warnings, units = [] } = profile;
  const outcome = outcomeOf(run);
  if (outcome !== 'finished') return outcome;
  if (!valueOf(totals, leadingField(profile))) return 'empty';
  if (run.steered) return 'steered';
  if (warnings.some(({ incomplete, code }) => incomplete && !WITH_EXACT_TOTALS.includes(code))) return 'incomplete';
  return units.some((unit) => unitGroups(unit).some(versionOf)) ? 'edited' : undefined;
}

/** How many calls of each kind a run made, as sorted lines. */
function trafficOf({ units = [] }: Profile, isDetailed: boolean): string {
  const counts = new Map<string, number>();
  const add = (key: string, calls: number) => counts.set(key, (counts.get(key) ?? 0) + calls);
  for (const unit of units) {
    for (const group of unitGroups(unit)) {
      const { outcome, status, format } = isDetailed
        ? group.traits
        : { outcome: group.traits.outcome, status: 0, format: '' };
      const key = `${unit.kind} ${recordedOf(unit).name} ${outcome} ${status} ${format}`;
      add(key, group.calls);
      for (const { hash, calls } of (isDetailed && group.urls) || []) add(`${key} ${hash}`, calls);
    }
  }
  return [...counts].map(String).sort().join('\n');
}

export function wholeObstacle(views: Sides<ProfileView>, isLive: boolean): WholeObstacle | undefined {
  if (isLive) return { kind: 'running', side: 'after' };
  for (const side of ['after', 'before'] as const) {
    const kind = faultOf(views[side]);
    if (kind) return { kind, side };
  }
  const { before, after } = onBothSides((side) => views[side].profile);
  if (Boolean(before.run.options?.paused) !== Boolean(after.run.options?.paused)) return { kind: 'other-start' };
  if (!before.contexts || !after.contexts) return undefined;
  const isDetailed = knowsGroups(before) && knowsGroups(after);
  if (trafficOf(before, isDetailed) !== trafficOf(after, isDetailed)) return { kind: 'other-calls' };
  // A test that fails in both runs may fail earlier in one.
  const failedTest = after.units?.some(
    (it) => it.kind === 'test' && unitGroups(it).some(({ traits }) => traits.outcome === 'failed'),
  );
  if (failedTest) return { kind: 'broken-calls' };
  return workingProcesses(views.before) === workingProcesses(views.after) ? undefined : { kind: 'other-workers' };
}

/** Whether the calls came in one order, as far as a profile tells: then the same ones warmed caches and came last. */
export function hasSameOrder(views: Sides<ProfileView>): boolean {
  const [before, after] = SIDES.map((side) =>
    (views[side].profile.units ?? [])
      .map((unit) => `${unit.name} ${unitGroups(unit).some(mayHaveBeenLast)}`)
      .join('\n'),
  );
  return before === after && workingProcesses(views.after) <= 1;
}

/** The most that the last calls of a run can have left alive only by being last. */
function leftByLastCalls(figures: GroupFigures): number {
  let most = 0;
  for (const [group, { bytes, retainedBytes }] of figures)
    if (mayHaveBeenLast(group) && hasSucceeded(group))
      most = Math.max(most, Math.min(retainedBytes, bytes / group.calls));
  return most;
}

function loadingBytes(view: ProfileView): number {
  const frames = (frame: number) => !CACHING_GEMS.includes(placeOf(view, frame).gem);
  return queryTotals(view, { charge: 'self', where: [LOADING], frames }).bytes ?? 0;
}

/** `views` have all of their runs. */
export function wholeMovements(views: Sides<ProfileView>, figures: Sides<GroupFigures>): Movement[] {
  const hasPhases = SIDES.every((side) => views[side].profile.contexts);
  const work = onBothSides((side) => (hasPhases ? within(views[side], [WORK]) : views[side]));
  const comparison = new Comparison(work.before, work.after);
  // What ran before a test's body was not recorded, and may have loaded or warmed more in one run.
  const isTestBody = Boolean(views.after.profile.run.options?.testBody);
  const isRepeat = !isTestBody && (!hasPhases || hasSameOrder(views));
  const movement = (measure: Movement['measure'], field: 'bytes' | 'objects' | 'retainedBytes', excused = 0) => {
    if (!comparison.fields.includes(field)) return undefined;
    const totals = onBothSides((side) => comparison.totals[side][field]!);
    const direction =
      isRepeat && measure === 'allocated'
        ? totalDirection(comparison, field)
        : runDirection(totals, field, { isRepeat, isEstimate: comparison.isEstimate, excused });
    return { measure, field, ...totals, direction };
  };

  const [bytes, objects] = [movement('allocated', 'bytes'), movement('allocated', 'objects')];
  const leftOver = isRepeat
    ? 0
    : Math.max(...SIDES.map((side) => leftByLastCalls(figures[side]))) * workingProcesses(views.after);
  // A folded profile does not say how much of its loading only filled the caches of gems.
  const knowsLoading = hasPhases && !isTestBody && !isEitherFolded(views);
  const loading = knowsLoading && onBothSides((side) => loadingBytes(views[side]));
  const profiles = onBothSides((side) => views[side].profile);
  const found: (Movement | false | undefined)[] = [
    bytes ? allocationOf(bytes, objects) : objects,
    runPeakMovement(profiles),
    movement('retained', 'retainedBytes', leftOver),
    loading && {
      measure: 'loading',
      field: 'bytes',
      ...loading,
      direction: runDirection(loading, 'bytes', { isRepeat: false }),
    },
    !isTestBody && residentMovement(profiles, isRepeat),
  ];
  return found.filter((it) => !!it);
}
