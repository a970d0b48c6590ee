// `heapline verify`, and the opening of `heapline diff`.
import { formatInteger } from '../../base/text/numbers';
import { countCalls, joinTimes } from '../../model/profile/call-groups';
import { recordedOf } from '../../model/profile/units';
import { isDeep } from '../../model/query/method-calls';
import { caveatBlocks, noticeBlocks } from '../report/report';
import { failureCause, failureNotice } from '../wording/failure';
import type { Block, Page, Tone } from '../wording/page';
import type { Column } from '../wording/table';
import { timeCaveat } from '../wording/times';
import { onBothSides } from './like-for-like';
import type { Measure, Movement } from './movement';
import { timeChange, timeChangeText, type TimeChange } from './time-change';
import { hasChanged, hasMoved, hasNewFailure, type UnitVerdict, type Verdict, type VerdictKind } from './verdict';
import { countUnits, MISMATCHES, shareText, sideText, verdictText, wholeObstacleText } from './verdict-words';

/** A suite has thousands of tests. */
const MOST_ROWS = 20;
const MOST_NAMES = 3;

const TONES: Record<VerdictKind, Tone> = {
  better: 'good',
  worse: 'bad',
  mixed: 'warm',
  same: 'plain',
  'not-comparable': 'plain',
};
const LABELS: Record<Measure, string> = {
  allocated: 'Allocated',
  queries: 'Queries',
  peak: 'Peak',
  retained: 'Retained',
  loading: 'Loading',
  resident: 'Resident',
};

/** The verdict, and the cause of a failed run unless the verdict gives that itself. */
function openingOf(verdict: Verdict): Block[] {
  const { run } = verdict.runs.after.profile;
  const [text, cause] = [verdictText(verdict), failureCause(run)];
  const notice = cause && !text.includes(cause) ? noticeBlocks(failureNotice(run)) : [];
  const title: Block = { text, tone: 'title' };
  return hasNewFailure(verdict) ? [title, ...notice] : [...notice, title];
}

function cellOf(movement: Movement | undefined): string {
  if (!movement) return '–';
  const [before, after] = [sideText(movement, 'before'), sideText(movement, 'after')];
  if (!hasMoved(movement)) return 'same';
  return `${before} → ${after}${movement.measure === 'queries' ? '' : `, ${shareText(movement)}`}`;
}

function changeTable({ units, whole }: Verdict): Block[] {
  const changed = units.filter(({ movements }) => movements.some(hasMoved));
  const rows = [
    ...changed
      .slice(0, MOST_ROWS)
      .map(({ unit, kind, movements }) => ({ name: `One call of ${unit.name}`, kind, movements })),
    ...(whole.movements.some(hasMoved) ? [{ name: 'The whole run', ...whole }] : []),
  ];
  if (rows.length === 0) return [];
  const measures = (Object.keys(LABELS) as Measure[]).filter((it) =>
    rows.some(({ movements }) => movements.some(({ measure }) => measure === it)),
  );
  const table: Block = {
    columns: [
      ...measures.map((it): Column => ({ heading: LABELS[it], kind: 'figure' })),
      { heading: 'Of', kind: 'name' },
    ],
    rows: rows.map(({ name, movements }) => [
      ...measures.map((it) => cellOf(movements.find(({ measure }) => measure === it))),
      name,
    ]),
    tones: rows.map(({ kind }) => TONES[kind]),
  };
  const rest = changed.length - MOST_ROWS;
  return [
    table,
    ...(rest > 0
      ? [{ text: `${formatInteger(rest)} more changed; --format json lists all.`, tone: 'quiet' as const }]
      : []),
  ];
}

function namesOf(units: UnitVerdict[]): string {
  const rest = units.length - MOST_NAMES;
  return (
    units
      .slice(0, MOST_NAMES)
      .map(({ unit }) => unit.name)
      .join(', ') + (rest > 0 ? ` and ${formatInteger(rest)} more` : '')
  );
}

/** What was not compared, and why: a sentence for each reason that units have, and the whole run's reason alone. */
export function leftOutNotes(verdict: Verdict): { ofUnits: string[]; ofWhole?: string } {
  const { units, whole } = verdict;
  const ofUnits = Object.entries(MISMATCHES).flatMap(([mismatch, reason]) => {
    const alike = units.filter((unit) => unit.mismatch === mismatch);
    return alike.length > 0 ? [`Not compared (${reason}): ${namesOf(alike)}.`] : [];
  });
  return { ofUnits, ofWhole: whole.obstacle && wholeObstacleText(verdict, whole.obstacle) };
}

/** The same as sentences, less what the verdict says itself. */
export function leftOutSentences(verdict: Verdict): string[] {
  const { ofUnits, ofWhole } = leftOutNotes(verdict);
  const isTold = verdict.obstacle || (verdict.units.length === 0 && verdict.kind === 'not-comparable');
  return [...ofUnits, ...(ofWhole && !isTold ? [`The whole run is not compared: ${ofWhole}.`] : [])];
}

/** What `diff` puts above and below its tables. */
export function diffFrame(verdict: Verdict): [opening: Block[], closing: Block[]] {
  return [openingOf(verdict), leftOutSentences(verdict).map((text) => ({ text, tone: 'quiet' }))];
}

/** Of the calls that are compared. A deeper look on one side alone would be most of the change. */
function timeOf({ pairs }: UnitVerdict, { runs }: Verdict): TimeChange | undefined {
  if (isDeep(runs.before.profile) !== isDeep(runs.after.profile)) return undefined;
  const { before, after } = onBothSides((side) => {
    const groups = pairs.flatMap((pair) => pair[side]);
    const times = joinTimes(groups);
    return times && { ...times, calls: countCalls(groups) };
  });
  return before && after && timeChange({ before, after });
}

function timeNotes(verdict: Verdict): string[] {
  const timed = verdict.units.filter(hasChanged).flatMap((unit) => {
    const change = timeOf(unit, verdict);
    return change ? [`${unit.unit.name} takes ${timeChangeText(change)}.`] : [];
  });
  return timed.length > 0 ? [...timed.slice(0, MOST_NAMES), timeCaveat(verdict.runs.after.profile)] : [];
}

export function verdictPage(verdict: Verdict): Page {
  const { units, runs } = verdict;
  const same = units.filter(({ kind }) => kind === 'same');
  const cold = units.filter(({ unit, pairs }) => unit.kind !== 'test' && pairs.some(({ basis }) => basis === 'first'));
  const notes = [
    ...timeNotes(verdict),
    ...(same.length > 0 && verdict.kind !== 'same' ? [`No change beyond the noise in ${countUnits(same)}.`] : []),
    ...(cold.length > 0 ? [`Compared by first calls, since a run has no warm one: ${namesOf(cold)}.`] : []),
    ...leftOutSentences(verdict),
  ];
  return [
    openingOf(verdict),
    changeTable(verdict),
    [
      ...notes.map((text): Block => ({ text })),
      ...caveatBlocks(runs.after.profile),
      ...runs.caveats().map((text): Block => ({ text, tone: 'warm' })),
    ],
  ];
}

const HELD_MEMORY: Measure[] = ['peak', 'retained', 'resident'];

/** 0 passes, 1 is a regression, and 2 is no result. */
export function exitStatusOf(verdict: Verdict, hasNewNPlusOne: boolean): 0 | 1 | 2 {
  const { kind, units, whole } = verdict;
  if (kind === 'not-comparable' || hasNewFailure(verdict)) return 2;
  const holdsMore = [whole, ...units].some(({ movements }) =>
    movements.some((it) => HELD_MEMORY.includes(it.measure) && it.direction === 'regression'),
  );
  return kind === 'worse' || (kind === 'mixed' && (holdsMore || hasNewNPlusOne)) ? 1 : 0;
}

function unitRecord(judged: UnitVerdict, verdict: Verdict) {
  const { unit, kind, movements, pairs, mismatch, newFailure } = judged;
  const { name, groups } = recordedOf(unit);
  const formats = new Set((unit.groups ?? groups)?.flatMap(({ traits }) => traits.format ?? []));
  return {
    unit: name,
    unitKind: unit.kind,
    format: formats.size === 1 ? [...formats][0] : undefined,
    verdict: kind,
    newFailure,
    reason: mismatch,
    ...(pairs.length > 0 && {
      basis: pairs.find(({ basis }) => basis !== 'warm')?.basis ?? 'warm',
      calls: onBothSides((side) => countCalls(pairs.flatMap((pair) => pair[side]))),
    }),
    measures: movements,
    time: timeOf(judged, verdict),
  };
}

export function verdictAsJson(verdict: Verdict): object {
  const { kind, runs, units, whole } = verdict;
  return {
    verdict: kind,
    summary: verdictText(verdict),
    failure: runs.notice,
    complete: runs.isComplete,
    precision: runs.isEstimate ? 'estimate' : 'exact',
    warnings: [...runs.after.profile.warnings.map(({ message }) => message), ...runs.caveats()],
    run: { verdict: whole.kind, reason: verdict.obstacle?.kind ?? whole.obstacle?.kind, measures: whole.movements },
    units: units.map((unit) => unitRecord(unit, verdict)),
  };
}
