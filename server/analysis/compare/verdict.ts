// The one answer to "did my change help?". Every front shows this, and none judges two runs by itself.
import { countCalls } from '../../model/profile/call-groups';
import { fellShortOf, knowsRetained, outcomeOf } from '../../model/profile/outcome';
import { figuresOfGroups } from '../../model/query/group-figures';
import type { ProfileView } from '../../model/query/view';
import { CallChanges } from './call-change';
import { Comparison } from './comparison';
import { knowsGroups, matchUnits, onBothSides, SIDES, type Side, type Sides, type UnitMatch } from './like-for-like';
import type { Movement } from './movement';
import { hidesWarmUp, WarmUp } from './warm-up';
import { wholeMovements, wholeObstacle, type WholeObstacle } from './whole-run';

export type VerdictKind = 'better' | 'same' | 'mixed' | 'worse' | 'not-comparable';

export interface UnitVerdict extends UnitMatch {
  kind: VerdictKind;
  /** Of one call. Empty if there is no pair. */
  movements: Movement[];
}

/** Why nothing at all of two runs can be compared. */
export interface Obstacle {
  kind: 'stale-build' | 'damaged-capture' | 'other-test' | 'other-output' | 'unknown-outcomes';
  side?: Side;
}

export interface Verdict {
  kind: VerdictKind;
  /** All of both runs, as they were recorded. */
  runs: Comparison;
  obstacle?: Obstacle;
  /** The later run failed where the baseline did not, or in another way. */
  hasRunFailed: boolean;
  /** What changed comes first, by how much it matters. */
  units: UnitVerdict[];
  whole: { kind: VerdictKind; movements: Movement[]; obstacle?: WholeObstacle };
  changes: CallChanges;
}

export const hasChanged = ({ kind }: { kind: VerdictKind }) => kind !== 'same' && kind !== 'not-comparable';

export const hasMoved = ({ direction }: Movement) => direction !== 'same';

export function kindOf(movements: Movement[]): VerdictKind {
  if (movements.length === 0) return 'not-comparable';
  const [fell, grew] = (['gain', 'regression'] as const).map((it) =>
    movements.some(({ direction }) => direction === it),
  );
  return fell ? (grew ? 'mixed' : 'better') : grew ? 'worse' : 'same';
}

/**
 * Rough worths in bytes of garbage. They decide what is said first, and whether a fix that saves one thing and costs
 * another counts as a gain. Memory that stays matters more than garbage.
 */
const WORTH: Record<Movement['field'], number> = {
  bytes: 1,
  objects: 80,
  queries: 30_000,
  retainedBytes: 10,
  peakBytes: 10,
  residentBytes: 5,
  peakResidentBytes: 5,
};

/** More calls do not make a higher peak. */
export function weightOf(movements: Movement[], calls = 1): number {
  const weigh = ({ field, before, after }: Movement) =>
    Math.abs(after - before) * WORTH[field] * (field === 'peakBytes' ? 1 : calls);
  return Math.max(0, ...movements.filter(hasMoved).map(weigh));
}

export const unitWeight = ({ movements, pairs }: UnitVerdict) =>
  weightOf(movements, countCalls(pairs.flatMap(({ after }) => after)));

function obstacleOf(views: Sides<ProfileView>): Obstacle | undefined {
  const { before, after } = onBothSides((side) => views[side].profile);
  for (const kind of ['stale-build', 'damaged-capture'] as const) {
    const side = SIDES.findLast((it) => views[it].profile.warnings.some(({ code }) => code === kind));
    if (side) return { kind, side };
  }
  if (Boolean(before.run.options?.testBody) !== Boolean(after.run.options?.testBody)) return { kind: 'other-test' };
  const blind = SIDES.find(
    (side) => !knowsGroups(views[side].profile) && outcomeOf(views[side].profile.run) === 'failed',
  );
  return blind && { kind: 'unknown-outcomes', side: blind };
}

/** What a session may know of the later run beyond its profile. */
export interface Circumstances {
  /** It is still going on. */
  isLive?: boolean;
  /** It ran a fix that was seen to change the program's output. */
  hasOtherOutput?: boolean;
}

/** Any narrowing of the views is ignored. */
export function judge(
  before: ProfileView,
  after: ProfileView,
  { isLive = false, hasOtherOutput }: Circumstances = {},
): Verdict {
  const views = { before: before.whole, after: after.whole };
  const runs = new Comparison(views.before, views.after);
  const profiles = onBothSides((side) => views[side].profile);
  const obstacle: Obstacle | undefined = hasOtherOutput ? { kind: 'other-output' } : obstacleOf(views);
  const matches =
    obstacle || !SIDES.every((side) => profiles[side].contexts) ? [] : matchUnits(profiles, hidesWarmUp(views));

  const figures = onBothSides((side) => figuresOfGroups(views[side]));
  const changes = new CallChanges(
    figures,
    new WarmUp(
      views,
      matches.flatMap(({ pairs }) => pairs),
    ),
    !isLive && SIDES.every((side) => knowsRetained(profiles[side])),
  );
  const units = matches.map((match): UnitVerdict => {
    const movements = match.pairs.length > 0 ? changes.movements(match.pairs) : [];
    return { ...match, movements, kind: kindOf(movements) };
  });
  const weights = new Map(units.map((unit) => [unit, unit.mismatch ? -1 : unitWeight(unit)]));
  units.sort((a, b) => weights.get(b)! - weights.get(a)!);

  const ofWhole = wholeObstacle(views, isLive);
  const movements = obstacle || ofWhole ? [] : wholeMovements(views, figures);
  return {
    kind: kindOf([...movements, ...units.flatMap((unit) => unit.movements)]),
    runs,
    obstacle,
    hasRunFailed: outcomeOf(profiles.after.run) === 'failed' && fellShortOf(profiles.after.run, profiles.before.run),
    units,
    whole: { kind: kindOf(movements), movements, obstacle: ofWhole },
    changes,
  };
}

/** Whether something that worked in the baseline does not now. No gain is worth stating before that. */
export function hasNewFailure({ hasRunFailed, units }: Verdict): boolean {
  return hasRunFailed || units.some(({ newFailure }) => newFailure);
}
