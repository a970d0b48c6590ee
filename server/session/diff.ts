// What changed between two profiles that the user named.
import { Comparison } from '../analysis/compare/comparison';
import { makeDiff, type Diff } from '../analysis/compare/diff';
import { makeUnitDiff, type UnitDiff } from '../analysis/compare/unit-diff';
import type { LocalProfile } from '../model/source/local-profile';
import type { ReportRequest } from './report';

export type Difference = (Diff & { isPerCall: false }) | (UnitDiff & { isPerCall: true });

/** Under the key `unit`, one call is compared with another. Otherwise the whole runs are. */
export function diff(
  before: LocalProfile,
  after: LocalProfile,
  request: Omit<ReportRequest, 'isForPeople'>,
): Difference {
  const { by, charge, where, sort, callSort, top } = request;
  const comparison = new Comparison(before.view, after.view);
  return by.includes('unit')
    ? { ...makeUnitDiff(comparison, { by, charge, where, top }, callSort ?? sort), isPerCall: true }
    : { ...makeDiff(comparison, { by, charge, where, sort, top }), isPerCall: false };
}
