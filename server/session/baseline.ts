// Which earlier run a profile is compared with, and when the two say nothing of each other.
import { Comparison } from '../analysis/compare/comparison';
import { shortfallNotice } from '../analysis/wording/failure';
import type { Profile, RunInfo } from '../model/profile/model';
import { EXIT_EXCEPTION, fellShortOf, outcomeOf } from '../model/profile/outcome';
import { phaseOf, soleUnit } from '../model/query/scope';
import type { LocalProfile } from '../model/source/local-profile';

function isEarlierRun(earlier: RunInfo, later: RunInfo): boolean {
  const sameCommand = later.command.length > 0 && earlier.command.join('\0') === later.command.join('\0');
  const inOrder = Date.parse(earlier.startedAt ?? '') < Date.parse(later.startedAt ?? '');
  // Each test of a file is profiled with the same command.
  const key = earlier.options?.testName && later.options?.testName ? 'testName' : 'testBody';
  const sameTest = earlier.options?.[key] === later.options?.[key];
  return sameCommand && sameTest && inOrder && earlier.cwd === later.cwd;
}

/** The latest of the earlier runs that can show what an edit changed, or else the latest good one. */
export function previousRun<T extends { profile: Profile }>(latestFirst: T[], { profile: { run } }: T): T | undefined {
  const earlier = latestFirst.filter(({ profile }) => isEarlierRun(profile.run, run));
  const ended = (outcome: string) => earlier.filter(({ profile }) => outcomeOf(profile.run) === outcome);
  if (outcomeOf(run) === 'finished') return ended('finished')[0];
  if (outcomeOf(run) === 'stopped') return ended('stopped')[0] ?? ended('finished')[0];
  // A suite with a known failure never passes, and still runs to its end.
  const ranToItsEnd = (run.exception?.class ?? EXIT_EXCEPTION) === EXIT_EXCEPTION && run.exitStatus === 1;
  const alike = ranToItsEnd ? ended('failed').find(({ profile }) => !fellShortOf(run, profile.run)) : undefined;
  return ended('finished')[0] ?? ended('stopped')[0] ?? alike;
}

function focusObstacle(baseline: LocalProfile, current: LocalProfile): string | undefined {
  if (phaseOf(current.view) && !baseline.profile.contexts) return 'The baseline knows no units or phases.';
  const lacksUnit = soleUnit(current.view) !== undefined && soleUnit(baseline.view) === undefined;
  return lacksUnit ? 'The baseline has no call of this unit.' : undefined;
}

/** Why a run that has ended says nothing against its baseline, if so. `isChosen` is for one that the user named. */
export function comparisonObstacle(
  baseline: LocalProfile,
  current: LocalProfile,
  isChosen: boolean,
): string | undefined {
  const [before, after] = [baseline.profile, current.profile];
  // A debugger gives no exit status by which to see that a run fell short.
  const wasCutShort = !isChosen && outcomeOf(after.run) === 'stopped' && outcomeOf(before.run) === 'finished';
  return (
    Comparison.obstacle(before, after) ??
    shortfallNotice(before.run, after.run) ??
    focusObstacle(baseline, current) ??
    (wasCutShort ? 'The run was stopped, and the one before it ran to the end.' : undefined)
  );
}
