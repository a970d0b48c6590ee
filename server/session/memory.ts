// Why a process is large, and a second run that tests a remedy.
import { judge } from '../analysis/compare/verdict';
import { amountText, shareText, verdictText, wholeObstacleText } from '../analysis/compare/verdict-words';
import { settingText } from '../analysis/memory/words';
import { UserError } from '../base/user-error';
import { accountsOf } from '../model/profile/account-section';
import { LocalProfile } from '../model/source/local-profile';
import { openProfileOrRun } from '../record/open';
import type { Session } from './session';

const OUTCOMES = { gain: 'helps', same: 'changes nothing beyond the noise', regression: 'makes it worse' };

/** `name` stands for the profile in the error. */
export function requireAccounts({ profile }: LocalProfile, name: string): void {
  if (accountsOf(profile).length > 0) return;
  throw new UserError(
    `${name} has no account of resident memory.`,
    'Record a Ruby program with this release of `heapline run`.',
  );
}

/** Judges the profile on show, which ran with the variables of `env`, against the one at `before`. */
export async function judgeSetting(session: Session, before: string, env: Record<string, string>): Promise<string> {
  const earlier = new LocalProfile(await openProfileOrRun([before]), session.surroundings);
  const verdict = judge(earlier.view, session.requireProfile().view);
  const setting = settingText(env);
  const resident = verdict.whole.movements.find(({ measure }) => measure === 'resident');
  if (!resident) {
    const { obstacle } = verdict.whole;
    return `${setting} was not measured. ${obstacle ? `The runs cannot be compared: ${wholeObstacleText(verdict, obstacle)}.` : verdictText(verdict)}`;
  }
  const sizes = `${amountText(resident, resident.before)} → ${amountText(resident, resident.after)}`;
  return `${setting} ${OUTCOMES[resident.direction]}. Private resident memory: ${sizes}, ${shareText(resident)}.`;
}
