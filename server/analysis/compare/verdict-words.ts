// A verdict in words. All of it is plain text.
import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import { CALL_NOUNS, formatCallValue } from '../wording/calls';
import { failureCause } from '../wording/failure';
import { changeShare } from './change';
import type { Mismatch, Side } from './like-for-like';
import type { Movement } from './movement';
import type { EditChange } from './since-edit';
import { hasMoved, unitWeight, weightOf, type Obstacle, type UnitVerdict, type Verdict } from './verdict';
import type { WholeObstacle } from './whole-run';

export function amountText({ field }: Movement, amount: number): string {
  if (field === 'queries') return formatCallValue('queriesPerCall', amount);
  return field === 'objects' ? `${formatCount(amount)} objects` : formatBytes(amount);
}

export const sideText = (movement: Movement, side: Side) =>
  (movement.atMost === side ? '≤' : '') + amountText(movement, movement[side]);

const signOf = ({ before, after }: Movement) => (after < before ? '−' : '+');

export const shareText = ({ before, after }: Movement) => changeShare(before, after - before);

const MEASURE_WORDS = { peak: 'at the peak', retained: 'retained', loading: 'of loading', resident: 'resident' };

function movementText(movement: Movement, isFirst: boolean, isEstimate: boolean): string {
  const { measure, field, before, after } = movement;
  if (measure === 'queries') return `${amountText(movement, before)} → ${amountText(movement, after)} queries`;
  const amount = (isEstimate ? '~' : '') + signOf(movement) + amountText(movement, Math.abs(after - before));
  if (measure !== 'allocated')
    return `${amount} ${MEASURE_WORDS[measure]}${field === 'peakResidentBytes' ? ' at its most' : ''}`;
  if (isFirst) return `${amount}, ${shareText(movement)}`;
  return shareText(movement) + (field === 'objects' ? ' objects' : '');
}

/** What moved by the largest share comes first, as in `41 → 2 queries, −62%`. Empty if nothing moved. */
export function movementsText(movements: Movement[], isEstimate = false): string {
  const shareOf = ({ before, after }: Movement) => Math.abs(after - before) / Math.max(before, after);
  // Resident memory follows the other measures, so it is news only where none goes its way.
  const isNews = (it: Movement) =>
    it.measure !== 'resident' || !movements.some((other) => other !== it && other.direction === it.direction);
  const moved = movements.filter(hasMoved).filter(isNews);
  // A measure that halves may still be a trifle beside another.
  const rankOf = (it: Movement) => shareOf(it) - (weightOf([it]) < weightOf(moved) / 10 ? 1 : 0);
  const ranked = moved.toSorted((a, b) => rankOf(b) - rankOf(a));
  const textOf = (movement: Movement, at: number) => {
    const previous = ranked[at - 1];
    const turn = previous && previous.direction !== movement.direction ? 'but ' : '';
    return turn + movementText(movement, previous?.measure !== 'queries', isEstimate);
  };
  return ranked.map(textOf).join(', ');
}

/** Each completes "Not compared:". */
export const MISMATCHES: Record<Mismatch, string> = {
  new: 'not in the baseline',
  'not-run': 'not called in the later run',
  failed: 'failed',
  skipped: 'skipped',
  unfinished: 'no call was recorded to its end',
  'no-success-before': 'no call succeeded in the baseline',
  'other-response': 'it answered with another status or format',
  'other-tests': 'no passing test called it as often in both runs',
  'other-urls': 'the runs visited other URLs of it',
  'other-workers': 'a folded run needs the same number of workers as the other',
  'unknown-formats': 'it has several formats, which one profile does not tell apart',
  cold: 'one run has no warm call of it',
};

/** For a unit's row or lens, such as `41 → 2 queries, −62%`, `no change` or `not compared: skipped`. */
export function unitChangeText({ newFailure, mismatch, movements }: UnitVerdict): string {
  if (newFailure) return newFailure === 'failed' ? 'fails now' : 'skipped now';
  return mismatch ? `not compared: ${MISMATCHES[mismatch]}` : movementsText(movements) || 'no change';
}

export function editChangeText({ state, movements }: EditChange): string {
  if (state === 'failed') return 'fails since the edit';
  if (state === 'other-urls') return 'edited; load the same URL again to compare';
  const moved = movementsText(movements);
  if (state === 'cold') return `${moved ? `${moved} since the edit` : 'edited'}; load it again to compare memory`;
  return `${moved || 'no change'} since the edit`;
}

const runName = (side?: Side) => (side === 'before' ? 'the baseline' : 'the run');

export function wholeObstacleText({ runs }: Verdict, { kind, side }: WholeObstacle): string {
  const [run, cause] = [runName(side), side && failureCause(runs[side].profile.run)];
  return {
    running: 'the run has not ended',
    failed: `${run} failed with ${cause}`,
    stopped: `${run} was stopped, so it may have done any amount of work`,
    empty: `${run} recorded nothing, as when it stays paused`,
    steered: `${run} was paused or reset, so it covers only a part of the program`,
    incomplete: `the profile of ${run} is incomplete`,
    edited: `the code was edited during ${run}`,
    'broken-calls': 'a test failed in both runs',
    'other-calls': 'the runs made different calls',
    'other-workers': 'the runs had different numbers of workers',
    'other-start': 'only one of the runs started paused',
  }[kind];
}

function obstacleText({ runs }: Verdict, { kind, side }: Obstacle): string {
  return {
    'stale-build': `${runName(side)} ran a build that is older than its source. Build it, and profile again`,
    'damaged-capture': `${runName(side)} lost figures to a damaged capture. Profile again`,
    'other-test': "only one of the runs recorded a test's body alone",
    'other-output': "the fix changed the program's output",
    'unknown-outcomes': `${runName(side)} failed with ${side && failureCause(runs[side].profile.run)}, and its profile does not say in which call`,
  }[kind];
}

function whyNotComparable(verdict: Verdict): string {
  const { obstacle, units, whole } = verdict;
  if (obstacle) return obstacleText(verdict, obstacle);
  const { unit, mismatch } = units.find((it) => it.mismatch !== 'new') ?? units[0] ?? {};
  const isEmpty = whole.obstacle?.kind === 'empty';
  if (!unit || isEmpty)
    return whole.obstacle
      ? wholeObstacleText(verdict, whole.obstacle)
      : 'the runs measured nothing that a verdict rests on';
  return `the runs have no work in common that succeeded (${unit.name}: ${MISMATCHES[mismatch!]}${units.length > 1 ? ', and others' : ''})`;
}

/** Such as `3 requests, 1 job`. */
export function countUnits(units: UnitVerdict[]): string {
  const counts = Object.entries(CALL_NOUNS).map(
    ([kind, noun]) => [units.filter(({ unit }) => unit.kind === kind).length, noun] as const,
  );
  return counts
    .flatMap(([count, noun]) => (count > 0 ? `${formatInteger(count)} ${noun}${count > 1 ? 's' : ''}` : []))
    .join(', ');
}

interface Finding {
  /** Absent for the whole run. */
  unit?: UnitVerdict;
  movements: Movement[];
}

/** What changed, the most important first. A change of the whole run that units account for is not repeated. */
function findingsOf({ units, whole }: Verdict): Finding[] {
  const changed = units.filter(({ movements }) => movements.some(hasMoved));
  const isTold = ({ measure, direction }: Movement) =>
    changed.some(({ movements }) =>
      movements.some((it) => (measure === 'resident' || it.measure === measure) && it.direction === direction),
    );
  const rest = whole.movements.filter((it) => hasMoved(it) && !isTold(it));
  const findings: Finding[] = changed.map((unit) => ({ unit, movements: unit.movements }));
  if (rest.length === 0) return findings;
  const lighter = changed.findIndex((unit) => unitWeight(unit) < weightOf(rest));
  return findings.toSpliced(lighter < 0 ? findings.length : lighter, 0, { movements: rest });
}

/** The finding that matters most. Under a mixed verdict, the greatest that goes the other way follows it. */
function leadOf(verdict: Verdict): Finding[] {
  const findings = findingsOf(verdict);
  const goes = (direction: string) =>
    findings.find(({ movements }) => movements.some((it) => it.direction === direction));
  return findings.filter((finding) => finding === goes('gain') || finding === goes('regression'));
}

/** What stands before all else if something that worked in the baseline does not now. */
export function newFailureText({ units, hasRunFailed, runs }: Verdict): string | undefined {
  const [first, ...others] = units
    .filter(({ newFailure }) => newFailure)
    .sort((a, b) => a.newFailure!.localeCompare(b.newFailure!));
  if (!first) return hasRunFailed ? runs.shortfall : undefined;
  const more = others.length > 0 ? ` So did ${formatInteger(others.length)} more that fail or are skipped now.` : '';
  return `${first.unit.name} ${first.newFailure === 'failed' ? 'fails' : 'is skipped'} now, and succeeded in the baseline.${more}`;
}

/** For a status bar, such as `41 → 2 queries, −62% in BooksController#index`. Undefined if nothing was compared. */
export function briefVerdict(verdict: Verdict): string | undefined {
  if (verdict.kind === 'not-comparable') return undefined;
  const parts = leadOf(verdict).map(
    ({ unit, movements }) => movementsText(movements, verdict.runs.isEstimate) + (unit ? ` in ${unit.unit.name}` : ''),
  );
  return parts.join('; ') || 'no change';
}

/** The sentences with which every front opens. */
export function verdictText(verdict: Verdict): string {
  const failure = newFailureText(verdict);
  const { shortfall } = verdict.runs;
  if (verdict.kind === 'not-comparable' && !failure && shortfall && verdict.units.length === 0) return shortfall;
  if (verdict.kind === 'not-comparable')
    return failure ? `${failure} Nothing else can be compared.` : `Not comparable: ${whyNotComparable(verdict)}.`;
  const compared = verdict.units.filter(({ mismatch }) => !mismatch);
  const scope = [countUnits(compared), verdict.whole.movements.length > 0 && 'the whole run']
    .filter(Boolean)
    .join(' and ');
  const lead = leadOf(verdict);
  const told = lead.map(({ unit, movements }) => {
    const moved = movementsText(movements, verdict.runs.isEstimate);
    return unit ? `${moved} per call of ${unit.unit.name}` : `${moved} in the whole run`;
  });
  const rest = findingsOf(verdict).length - lead.length;
  const opening = { better: 'Better', worse: 'Worse', mixed: 'Mixed', same: '' }[verdict.kind];
  const result = opening
    ? `${opening}: ${told.join('; ')}.${rest > 0 ? ` ${formatInteger(rest)} more changed.` : ''}`
    : `No change beyond the noise in ${scope}.`;
  return failure ? `${failure} Apart from that: ${result}` : result;
}
