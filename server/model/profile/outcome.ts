import type { Profile, RunInfo } from './model';

/** `stopped`: ended from outside, which is how a server's run ends. */
export type Outcome = 'finished' | 'stopped' | 'failed';

/** The exception of `exit 1` and `abort`, which says no more than the status. */
export const EXIT_EXCEPTION = 'SystemExit';

/** As a shell gives them: 128 and the signal's number, where Linux and macOS agree on it. */
const STOP_STATUSES = [129, 130, 141, 143];
const CRASH_SIGNALS: Record<number, string> = { 132: 'SIGILL', 134: 'SIGABRT', 136: 'SIGFPE', 139: 'SIGSEGV' };

export function crashSignalOf({ exitStatus = 0 }: RunInfo): string | undefined {
  return CRASH_SIGNALS[exitStatus];
}

/** Whether an exception of this class means that code or gems could not be loaded. */
export function isLoadingError(name: string): boolean {
  return /^(SyntaxError$|LoadError$|Bundler::|Gem::)/.test(name);
}

/** The one rule for how a run ended. A run that still goes on, or was imported, has not failed. */
export function outcomeOf(run: RunInfo): Outcome {
  const { exitStatus = 0, exception, stopped } = run;
  if (crashSignalOf(run) || (exception && exception.class !== EXIT_EXCEPTION)) return 'failed';
  // A test runner answers Ctrl-C with status 1, and Stop ends with SIGKILL what does not listen.
  if (stopped || STOP_STATUSES.includes(exitStatus)) return 'stopped';
  return exitStatus !== 0 || exception ? 'failed' : 'finished';
}

export function hasFailed({ run }: { run: RunInfo }): boolean {
  return outcomeOf(run) === 'failed';
}

/**
 * Whether `run` may have done less of the program than `other`, so that the difference in their figures says nothing
 * of the code. Two runs that failed alike, as a suite with a known failure does, can be compared.
 */
export function fellShortOf(run: RunInfo, other: RunInfo): boolean {
  const [outcome, otherOutcome] = [outcomeOf(run), outcomeOf(other)];
  if (outcome === 'stopped') return Boolean(run.exitStatus) && otherOutcome === 'finished' && other.exitStatus === 0;
  if (outcome === 'finished') return false;
  // A suite goes on after a failed test, so which test failed first says nothing of how far it got.
  const causeOf = ({ exitStatus = 1, exception }: RunInfo) =>
    `${exitStatus} ${(!exception?.test && exception?.cause) || (exception?.class ?? EXIT_EXCEPTION)}`;
  return otherOutcome !== 'failed' || causeOf(run) !== causeOf(other);
}

/** False for a run that has not ended with a GC, in which garbage counts as retained. */
export function knowsRetained({ warnings }: Pick<Profile, 'warnings'>): boolean {
  return !warnings.some(({ code }) => code === 'killed' || code === 'still-running');
}
