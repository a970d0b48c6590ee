import type { Warning } from '../../../../model/profile/model';
import { PROBLEMS, type ProcessCapture } from './process-capture';

const missing = (code: string, message: string): Warning => ({ code, message, incomplete: true });

const PROBLEM_WARNINGS: Record<keyof typeof PROBLEMS, Warning> = {
  limit: missing(
    'too-many-stacks',
    'There were too many distinct stacks. Totals are right, but later stacks keep only their innermost frames, under ' +
      '"(truncated)". Profile a shorter run, or raise HEAPLINE_MAX_STACKS.',
  ),
  noSpace: missing(
    'no-space',
    'The capture could not grow: the disk or the memory was full, or its folder was out of reach. Later objects may ' +
      'be under "(truncated)" and "(unknown)". Free some space, or set TMPDIR to another disk.',
  ),
  ractor: missing(
    'ractor',
    'Tracking stopped when the program made its first Ractor. The figures are those of that moment.',
  ),
  lostFrees: missing(
    'lost-frees',
    'Some objects died during a GC that another allocation profiler started, so their bytes are only their slots. ' +
      'Turn the other profiler off.',
  ),
  publicStacks: {
    code: 'public-stacks',
    message:
      "Stacks came from Ruby's public API, which is slower and gives outer frames of evaluated code the wrong file.",
    incomplete: false,
  },
  snapshot: missing(
    'snapshot-failed',
    'A heap snapshot could not be written. Free some space, or set TMPDIR to another disk.',
  ),
};

const ESTIMATES =
  'Retained figures include garbage that was not yet collected, and the bytes of live objects are estimates.';

export const STILL_RUNNING = missing('still-running', `The program was still running. ${ESTIMATES}`);

/** In place of STILL_RUNNING, where the process is out of sight. */
export const NOT_ENDED = missing('not-ended', `A process was still running, or had been killed. ${ESTIMATES}`);

export const UNKNOWN_LINE = missing(
  'unknown-line',
  'The JIT gave no line for some allocations. Run without it to place them.',
);

export const FAILED_PROCESSES = missing(
  'untracked-process',
  'A process is missing: it could not write its capture. The disk was full, or it ran as another user.',
);

/** What a profile must say of one process. */
export function warningsOf(capture: ProcessCapture, isAlive: boolean): Warning[] {
  const problems = Object.entries(PROBLEMS).filter(([, bit]) => capture.problems & bit);
  const warnings = problems.map(([name]) => PROBLEM_WARNINGS[name as keyof typeof PROBLEMS]);
  if (capture.state === 'running') {
    warnings.push(
      isAlive
        ? STILL_RUNNING
        : missing('killed', `Process ${capture.pid} was killed or crashed. Its object counts are exact. ${ESTIMATES}`),
    );
  }
  if (capture.missedObjects > 0) {
    warnings.push(
      missing('missed-objects', `Ruby counted ${capture.missedObjects} objects that it did not report to the tracker.`),
    );
  }
  if (capture.checksEveryStack) {
    const message = `${capture.mismatchedStacks} of ${capture.checkedStacks} stacks differed from Ruby's own.`;
    warnings.push({ code: 'checked-stacks', message, incomplete: capture.mismatchedStacks > 0 });
  }
  return warnings;
}
