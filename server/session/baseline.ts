// Which earlier run a profile is compared with.
import type { Profile, RunInfo } from '../model/profile/model';
import { EXIT_EXCEPTION, fellShortOf, outcomeOf } from '../model/profile/outcome';

function isEarlierRun(earlier: RunInfo, later: RunInfo): boolean {
  const sameCommand = later.command.length > 0 && earlier.command.join('\0') === later.command.join('\0');
  const inOrder = Date.parse(earlier.startedAt ?? '') < Date.parse(later.startedAt ?? '');
  // Each test of a file is profiled with the same command.
  const key = earlier.options?.testName && later.options?.testName ? 'testName' : 'testBody';
  const sameTest = earlier.options?.[key] === later.options?.[key];
  return sameCommand && sameTest && inOrder && earlier.cwd === later.cwd;
}

/** The latest of the earlier runs that can show what an edit changed, or else the latest good one. */
export function previousRun<T extends { profile: Profile; live?: boolean }>(
  latestFirst: T[],
  { profile: { run }, live }: T,
): T | undefined {
  const earlier = latestFirst.filter(({ profile }) => isEarlierRun(profile.run, run));
  const ended = (outcome: string) => earlier.filter(({ profile }) => outcomeOf(profile.run) === outcome);
  // A server's earlier run was stopped, and its requests can be compared while this one goes on.
  if (live) return ended('finished')[0] ?? ended('stopped').find(({ profile }) => profile.units?.length);
  if (outcomeOf(run) === 'finished') return ended('finished')[0];
  if (outcomeOf(run) === 'stopped') return ended('stopped')[0] ?? ended('finished')[0];
  // A suite with a known failure never passes, and still runs to its end.
  const ranToItsEnd = (run.exception?.class ?? EXIT_EXCEPTION) === EXIT_EXCEPTION && run.exitStatus === 1;
  const alike = ranToItsEnd ? ended('failed').find(({ profile }) => !fellShortOf(run, profile.run)) : undefined;
  return ended('finished')[0] ?? ended('stopped')[0] ?? alike;
}
