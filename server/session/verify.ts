// Whether a change helped, from two profiles that the user named.
import { judge, type Verdict } from '../analysis/compare/verdict';
import { exitStatusOf } from '../analysis/compare/verdict-page';
import { UserError } from '../base/user-error';
import type { LocalProfile } from '../model/source/local-profile';
import { listAdvice } from './advice';

export interface Verification {
  verdict: Verdict;
  exitStatus: 0 | 1 | 2;
}

/** Each N+1 by its unit and file, since an edit moves lines. Empty if the source is not on this machine. */
async function nPlusOnes(local: LocalProfile): Promise<string[]> {
  const { listed } = await listAdvice(local, 'the profile', 0).catch((error) => {
    if (error instanceof UserError) return { listed: [] };
    throw error;
  });
  return listed.flatMap(({ file, advice }) =>
    ['n-plus-one', 'repeated-query'].includes(advice.rule) ? `${advice.perCall?.unit} ${file}` : [],
  );
}

async function hasNewNPlusOne(before: LocalProfile, after: LocalProfile, { units }: Verdict): Promise<boolean> {
  const hasMoreQueries = units.some(({ movements }) =>
    movements.some((it) => it.measure === 'queries' && it.direction === 'regression'),
  );
  if (!hasMoreQueries) return false;
  const known = await nPlusOnes(before);
  return (await nPlusOnes(after)).some((found) => !known.includes(found));
}

export async function verify(before: LocalProfile, after: LocalProfile): Promise<Verification> {
  const verdict = judge(before.view, after.view);
  const isNew = verdict.kind === 'mixed' && (await hasNewNPlusOne(before, after, verdict));
  return { verdict, exitStatus: exitStatusOf(verdict, isNew) };
}
