// Holds a profile to its budgets, and to its baseline.
import type { Budget, Limit } from '../analysis/compare/budgets';
import { runCheck, type Check } from '../analysis/compare/check';
import type { Comparison } from '../analysis/compare/comparison';
import { NOISE_FLOORS } from '../analysis/compare/noise';
import { judge } from '../analysis/compare/verdict';
import { UserError } from '../base/user-error';
import { NO_UNIT } from '../model/profile/units';
import type { Charge } from '../model/profile/vocabulary';
import type { LocalProfile } from '../model/source/local-profile';

export interface CheckRequest {
  /** Those of a budget file. */
  budgets: Budget[];
  /** The limits that were given directly. A baseline adds the usual ones here, unless a budget limits growth. */
  given: Budget;
  baseline?: LocalProfile;
  charge: Charge;
  allowIncomplete?: boolean;
}

const DEFAULT_INCREASE_PERCENT = 5;

/** A baseline that no limit speaks of is there to catch regressions all the same. */
function defaultLimits({ fields }: Comparison): Limit[] {
  const usual = fields.filter((field) => field === 'bytes' || field === 'objects');
  return (usual.length > 0 ? usual : fields.slice(0, 1)).map((field) => {
    return { field, kind: 'maxIncrease', amount: DEFAULT_INCREASE_PERCENT, isPercent: true };
  });
}

function defaultCallLimits({ before, after }: Comparison): Limit[] {
  const hasQueries = [before, after].every(({ profile }) =>
    profile.units?.some(({ queries }) => queries !== undefined),
  );
  const leeways: [Limit['field'], number][] = [
    ['bytesPerCall', NOISE_FLOORS.whole.bytes],
    ['objectsPerCall', NOISE_FLOORS.whole.count],
    ['queriesPerCall', 1],
  ];
  return leeways
    .filter(([field]) => hasQueries || field !== 'queriesPerCall')
    .map(([field, leeway]) => ({
      field,
      kind: 'maxIncrease',
      amount: DEFAULT_INCREASE_PERCENT,
      isPercent: true,
      leeway,
    }));
}

export function check({ view }: LocalProfile, request: CheckRequest): Check {
  const { budgets, given, baseline, charge, allowIncomplete } = request;
  const { where, byUnit } = given;
  const verdict = baseline && judge(baseline.view, view);
  const comparison = verdict?.runs;
  const limitsGrowth = [...budgets, given].some(({ limits }) => limits.some(({ kind }) => kind === 'maxIncrease'));
  const isPerCall = byUnit || where.some(({ key, value }) => key === 'unit' && value !== NO_UNIT);
  const usual = !comparison || limitsGrowth ? [] : (isPerCall ? defaultCallLimits : defaultLimits)(comparison);
  const limits = [...given.limits, ...usual];
  const stray = where.length > 0 ? 'where' : byUnit && 'by';
  if (stray && limits.length === 0)
    throw new UserError(
      `--${stray} does not apply to a budget file.`,
      `Give each budget in the file its own "${stray}".`,
    );

  return runCheck(view, [...budgets, { ...given, limits }], { charge, verdict, allowIncomplete });
}
