// Rows of one call of each unit in two runs, for `diff --by unit` and `check --by unit`.
import { countsOf, sumOf, countCalls } from '../../model/profile/call-groups';
import type { Field } from '../../model/profile/fields';
import { medianObjects } from '../../model/profile/units';
import { wholeCalls, type CallFigures } from '../../model/query/calls';
import type { Query } from '../../model/query/query';
import { isAboutContext, traitTest, unitTest } from '../../model/query/scope';
import { compareCalls, shownPairs } from './aligned';
import { meanOver } from './call-change';
import type { ChangeRow, Comparison } from './comparison';
import { onBothSides, type Pair, type Side, type Sides } from './like-for-like';
import type { UnitVerdict, Verdict } from './verdict';

/** Its `before` and `after` are the work of one call. */
export interface CallChange extends ChangeRow {
  verdict: UnitVerdict;
  /** A side is absent if that run has no whole call of the unit. */
  calls: Sides<CallFigures | undefined>;
}

function callFiguresOf(verdict: UnitVerdict, side: Side, { objects, bytes }: ChangeRow[Side]): CallFigures | undefined {
  const [unit, pairs] = [verdict[side], shownPairs(verdict)];
  const counts = countsOf(pairs.flatMap((pair) => pair[side]));
  if (!unit || counts.calls === 0) return undefined;
  const queriesOf = (pair: Pair) => (sumOf(pair[side], 'queries') ?? 0) / countCalls(pair[side]);
  const queries = () => (verdict.mismatch ? queriesOf(pairs[0]!) : meanOver(pairs, queriesOf));
  return {
    calls: wholeCalls(unit),
    objectsPerCall: objects,
    bytesPerCall: bytes,
    medianObjects: medianObjects({ ...unit, ...counts }),
    maxObjects: counts.sizes.length > 0 ? counts.maxObjects : undefined,
    queriesPerCall: counts.queries === undefined ? undefined : queries(),
  };
}

/** The verdicts on the units that pass the conditions on units and formats. */
function unitsWhere({ units, runs }: Verdict, where: NonNullable<Query['where']>): UnitVerdict[] {
  const [tests, passesFormat] = [
    onBothSides((side) => unitTest(runs[side].profile, where)),
    traitTest(where, 'format'),
  ];
  const named = units.filter(({ unit, after }) => tests[after ? 'after' : 'before'](unit.name));
  if (!passesFormat) return named;
  return named
    .map((unit) => ({ ...unit, pairs: unit.pairs.filter(({ after }) => passesFormat(after[0]!.traits.format)) }))
    .filter(({ pairs }) => pairs.length > 0);
}

/** For a request whose keys include `unit`. The largest change comes first, and what cannot be compared last. */
export function callChanges(
  verdict: Verdict,
  { by, charge, where = [] }: Pick<Query, 'by' | 'charge' | 'where'>,
  sort: Field,
): { comparison: Comparison; rows: CallChange[] } {
  const units = unitsWhere(verdict, where);
  const comparison = compareCalls(verdict, units);
  const rows = comparison
    .rows({ by, charge, where: where.filter((it) => !isAboutContext(it)) }, sort)
    .map((change): CallChange => {
      const unit = units[change.row.unit!]!;
      return { ...change, verdict: unit, calls: onBothSides((side) => callFiguresOf(unit, side, change[side])) };
    });
  return { comparison, rows: [...rows.filter(isCompared), ...rows.filter((row) => !isCompared(row))] };
}

export const isCompared = ({ verdict }: CallChange) => !verdict.mismatch;
