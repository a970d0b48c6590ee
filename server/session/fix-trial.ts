// Tries a fix on a run that has ended: repeats it without the fix and with it, and compares figures and output.
import { setTimeout as delay } from 'node:timers/promises';
import type { Advice } from '../analysis/advice/advice';
import { CLOCK_TICK_MS, compareOutput } from '../analysis/compare/output';
import { failureCause } from '../analysis/wording/failure';
import { profileTitle } from '../analysis/wording/title';
import type { CapturedOutput } from '../base/captured-output';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import type { Profile } from '../model/profile/model';
import { outcomeOf } from '../model/profile/outcome';
import type { RecordedLaunch, TriedFix } from '../protocol/fix';
import { openProfileOrRun } from '../record/open';
import { saveOrRefuse, type Edits, type EditingHost } from './fix-edits';
import { concludeTrial, type Measured } from './fix-outcome';
import { judgeFix, type FixPlace } from './fix-verdict';
import type { Session } from './session';

export interface Trial extends FixPlace {
  edits: Edits;
}

/** The steps that depend on the front, since it knows the user and shows a program's output. */
export interface TrialHost<Run> extends EditingHost {
  /**
   * How to repeat the run behind a profile. `recorded` is only what the profile claims, so it needs the user's consent.
   * Undefined if the user declines.
   */
  chooseRun(profilePath: string, recorded: RecordedLaunch): Promise<Run | undefined>;
  /** Runs it in this session. Gives the path of its profile, if it left one. */
  repeat(run: Run): Promise<string | undefined>;
}

/** Where a 0-based line is once the edits are made. */
function lineAfter(line: number, edits: Edits): number {
  const isAbove = ({ range: { end } }: Edits[number]) => end.line < line || (end.line === line && end.character === 0);
  const growth = ({ range, newText }: Edits[number]) =>
    newText.split('\n').length - 1 - (range.end.line - range.start.line);
  return edits.filter(isAbove).reduce((sum, edit) => sum + growth(edit), line);
}

/**
 * A trial of the fix of advice that stands in the file at `path`. There is none where a second run would not show the
 * gain, or where the run cannot be repeated unattended.
 */
export function planTrial(
  session: Session,
  path: string,
  { fix, range, lowersOnlyPeak, held }: Advice,
): Trial | undefined {
  const measured = session.measure(path);
  if (!measured || !fix || (lowersOnlyPeak && !held)) return undefined;
  const { path: before, live, profile } = measured.current;
  const recordedLine = measured.lines.origin(range.start.line + 1);
  const endedWell = !live && profile.run.exitStatus === 0 && outcomeOf(profile.run) === 'finished';
  if (!before || !recordedLine || !endedWell) return undefined;
  return { path, edits: fix.edits, before, recordedLine, line: lineAfter(range.start.line, fix.edits) };
}

function recordedLaunch(profile: Profile, path: string): RecordedLaunch {
  const { command, cwd, options = {} } = profile.run;
  const { malloc = false, paused, disableGc, deep, testBody, testName } = options;
  const variables = (prefix: string) =>
    Object.fromEntries(Object.entries(options).filter(([name]) => name.startsWith(prefix)));
  const test = testBody && { HEAPLINE_TEST_BODY: testBody, ...(testName && { HEAPLINE_TEST_NAME: testName }) };
  const [gcTuning, env] = [variables('RUBY_GC_'), { ...variables('MALLOC_'), ...test }];
  return {
    title: printable(profileTitle(profile, path)),
    configuration: { command, cwd, malloc, paused, disableGc, deep, gcTuning, env },
  };
}

/** A run of the trial, whose profile is on show. */
interface Repetition {
  path: string;
  stdout?: CapturedOutput;
}

async function repeat<Run>(session: Session, run: Run, host: TrialHost<Run>): Promise<Repetition | undefined> {
  const path = await host.repeat(run);
  return path && path === session.current?.path ? { path, stdout: session.runs.stdoutOf(path) } : undefined;
}

async function repeatWithoutFix<Run>(session: Session, run: Run, host: TrialHost<Run>): Promise<Repetition> {
  const repeated = await repeat(session, run, host);
  const ending = repeated && session.requireProfile().recorded.run;
  if (ending && outcomeOf(ending) === 'finished') return repeated;
  const failure = ending && failureCause(ending);
  throw new UserError(
    printable(
      `Nothing was edited, since the run ${failure ? `fails without the fix too, with ${failure}` : 'did not finish'}.`,
    ),
    'Choose the fix again after a run that ends well.',
  );
}

/** Undefined if the user declines to run the program, and then nothing has been edited. */
export async function tryFix<Run>(session: Session, trial: Trial, host: TrialHost<Run>): Promise<TriedFix | undefined> {
  session.runs.requireIdle();
  const { before, path } = trial;
  const earlier = session.current?.path === before ? session.current.profile : await openProfileOrRun(before);
  const run = await host.chooseRun(before, recordedLaunch(earlier, before));
  if (run === undefined) return undefined;
  await saveOrRefuse(host, path, []);

  let first = session.runs.stdoutOf(before);
  host.onProgress?.('Running without the fix');
  let old = await repeatWithoutFix(session, run, host);
  // The output of the advice's own run serves only if it is the same, since other code may have been edited after it.
  if (old.stdout && !first?.equals(old.stdout)) {
    first = old.stdout;
    host.onProgress?.('Running without the fix again, to see what varies in the output');
    await delay(CLOCK_TICK_MS);
    old = await repeatWithoutFix(session, run, host);
  }

  const edited = await saveOrRefuse(host, path, trial.edits);
  host.onProgress?.('Running with the fix');
  const fixed = await repeat(session, run, host);
  const measured: Measured = fixed
    ? await judgeFix(session, { ...trial, before: old.path })
    : { verdict: 'unknown', text: 'The fix was not measured, since the run left no profile.' };
  const output = first && old.stdout && fixed?.stdout && compareOutput([first, old.stdout], fixed.stdout);
  if (output?.kind === 'changed' && measured.verdict !== 'failed') session.noteOtherOutput();
  return concludeTrial({ ...measured, output }, 'output', { ...edited, path, before: old.path });
}
