// Tries a fix: applies it, repeats the run that its advice came from, judges the result, and can undo it.
import { basename } from 'node:path';
import type { Advice, Fix } from '../analysis/advice/advice';
import { profileTitle } from '../analysis/wording/title';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import type { Profile } from '../model/profile/model';
import { outcomeOf } from '../model/profile/outcome';
import type { EditedText, FixUndo, RecordedLaunch, TriedFix } from '../protocol/fix';
import { openProfileOrRun } from '../record/open';
import { judgeFix, type FixPlace } from './fix-verdict';
import type { Session } from './session';

type Edits = Fix['edits'];

export interface Trial extends FixPlace {
  edits: Edits;
}

/** The steps that depend on the front, since it knows the user, holds unsaved text and shows a program's output. */
export interface TrialHost<Run> {
  /**
   * How to repeat the run behind a profile. `recorded` is only what the profile claims, so it needs the user's consent.
   * Undefined if the user declines.
   */
  chooseRun(profilePath: string, recorded: RecordedLaunch): Promise<Run | undefined>;
  /** Edits the file and saves it. Undefined, with the file left alone, if it is not the text that the edits are for. */
  saveEdits(edits: Edits, expectedText?: string): Promise<EditedText | undefined>;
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
export function planTrial(session: Session, path: string, { fix, range, isMeasurable }: Advice): Trial | undefined {
  const measured = session.measure(path);
  if (!measured || !fix || !isMeasurable) return undefined;
  const { path: before, live, profile } = measured.current;
  const recordedLine = measured.lines.origin(range.start.line + 1);
  const endedWell = !live && profile.run.exitStatus === 0 && outcomeOf(profile.run) === 'finished';
  if (!before || !recordedLine || !endedWell) return undefined;
  return { path, edits: fix.edits, before, recordedLine, line: lineAfter(range.start.line, fix.edits) };
}

function recordedLaunch(profile: Profile, path: string): RecordedLaunch {
  const { command, cwd, options = {} } = profile.run;
  const { malloc = false, paused, disableGc, testBody, testName } = options;
  const gcTuning = Object.fromEntries(Object.entries(options).filter(([name]) => name.startsWith('RUBY_GC_')));
  const env = testBody ? { HEAPLINE_TEST_BODY: testBody, ...(testName && { HEAPLINE_TEST_NAME: testName }) } : {};
  return {
    title: printable(profileTitle(profile, path)),
    configuration: { command, cwd, malloc, paused, disableGc, gcTuning, env },
  };
}

/** Undefined if the user declines to run the program, and then nothing has been edited. */
export async function tryFix<Run>(session: Session, trial: Trial, host: TrialHost<Run>): Promise<TriedFix | undefined> {
  session.runs.requireIdle();
  const { before, path } = trial;
  const earlier = session.current?.path === before ? session.current.profile : await openProfileOrRun(before);
  const run = await host.chooseRun(before, recordedLaunch(earlier, before));
  if (run === undefined) return undefined;
  const edited = await host.saveEdits(trial.edits);
  if (!edited) throw new UserError(`${basename(path)} has changed since the fix was offered.`, 'Choose the fix again.');

  const recorded = await host.repeat(run);
  const outcome =
    recorded && recorded === session.current?.path
      ? await judgeFix(session, trial)
      : ({ verdict: 'unknown', text: 'The fix was not measured, since the run left no profile.' } as const);
  return outcome.verdict === 'gain' ? outcome : { ...outcome, undo: { ...edited, path, before } };
}

/** Puts the file back, unless it has been edited again, and shows the profile from before the fix. */
export async function undoFix(
  session: Session,
  undo: FixUndo,
  host: Pick<TrialHost<never>, 'saveEdits'>,
): Promise<void> {
  const lines = undo.fixed.split(/\r\n?|\n/);
  const range = { start: { line: 0, character: 0 }, end: { line: lines.length - 1, character: lines.at(-1)!.length } };
  if (!(await host.saveEdits([{ range, newText: undo.original }], undo.fixed)))
    throw new UserError(
      `${basename(undo.path)} has been edited since the fix, so it was left alone.`,
      'Use Undo in its editor.',
    );
  await session.open({ path: undo.before });
}
