// What changed between two profiles that the user named.
import { compareLines } from '../analysis/compare/aligned';
import { Comparison } from '../analysis/compare/comparison';
import { makeDiff, type Diff } from '../analysis/compare/diff';
import { makeUnitDiff, type UnitDiff } from '../analysis/compare/unit-diff';
import { judge, type Verdict } from '../analysis/compare/verdict';
import { verdictText } from '../analysis/compare/verdict-words';
import { isAboutContext, soleUnit, within, workUnlessAsked } from '../model/query/scope';
import type { LocalProfile } from '../model/source/local-profile';
import type { ReportRequest } from './report';

export type Difference = { verdict: Verdict } & ((Diff & { isPerCall: false }) | (UnitDiff & { isPerCall: true }));

/** The rows that the editor would show. Where it would show none, the figures are given without a change. */
function diffForPeople(verdict: Verdict, { by, charge, where = [], sort, top }: ReportRequest): Diff {
  const { before, after } = verdict.runs;
  const hasPhases = before.profile.contexts && after.profile.contexts;
  const scope = hasPhases && !by.includes('phase') ? workUnlessAsked(after.profile, where) : where;
  const views = { before: within(before, scope), after: within(after, scope) };
  const isSplit =
    by.some((key) => isAboutContext({ key })) || where.some(({ key }) => key === 'format' || key === 'field');
  const isOfSeveralUnits = where.some(({ key }) => key === 'unit') && soleUnit(views.after) === undefined;
  const aligned = isSplit || isOfSeveralUnits ? undefined : compareLines(verdict, views);
  const isFair = (isSplit || isOfSeveralUnits) && verdict.whole.kind !== 'not-comparable';
  const comparison =
    aligned ?? new Comparison(views.before, views.after, { shortfall: isFair ? undefined : verdictText(verdict) });
  return makeDiff(comparison, { by, charge, where: where.filter((it) => !isAboutContext(it)), sort, top });
}

/** Under the key `unit`, one call is compared with another. Otherwise programs get the totals of the whole runs. */
export function diff(before: LocalProfile, after: LocalProfile, request: ReportRequest): Difference {
  const { by, charge, where, sort, callSort, top } = request;
  const verdict = judge(before.view, after.view);
  if (by.includes('unit'))
    return { ...makeUnitDiff(verdict, { by, charge, where, top }, callSort ?? sort), verdict, isPerCall: true };
  const found = request.isForPeople
    ? diffForPeople(verdict, request)
    : makeDiff(verdict.runs, { by, charge, where, sort, top });
  return { ...found, verdict, isPerCall: false };
}
