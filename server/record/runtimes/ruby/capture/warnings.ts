import { sum } from '../../../../base/sum';
import { formatInteger } from '../../../../base/text/numbers';
import { FOLDED_DETAIL } from '../../../../model/profile/folded';
import type { Warning } from '../../../../model/profile/model';
import type { Unit } from '../../../../model/profile/units';
import { PROBLEMS } from './layout';
import { missingEvidenceWarning } from './missing-evidence';
import type { ProcessCapture } from './process-capture';

const missing = (code: string, message: string): Warning => ({ code, message, incomplete: true });

/** What can keep the tracker from writing. */
const SHORTAGES = {
  noSpace: {
    code: 'no-space',
    cause: 'the disk was full, or a file reached its size limit',
    remedy: 'Free some space, raise `ulimit -f`, or set TMPDIR to another disk.',
  },
  noMemory: {
    code: 'no-memory',
    cause: 'the process ran out of memory or address space',
    remedy: 'Give it more memory, or raise `ulimit -v`.',
  },
  noDescriptors: {
    code: 'no-descriptors',
    cause: 'the process had no free file descriptor',
    remedy: 'Close files sooner, or raise `ulimit -n`.',
  },
  noAccess: {
    code: 'no-access',
    cause: 'its folder was removed, or closed to the user that the process had become',
    remedy: "Leave the folder in place, and start the program as that user or change user through Ruby's Process.",
  },
};

function shortagesIn(problems: number) {
  return Object.entries(SHORTAGES).flatMap(([name, it]) =>
    problems & PROBLEMS[name as keyof typeof SHORTAGES] ? it : [],
  );
}

export function shortageOf(problems: number): { cause: string; remedy: string } {
  return shortagesIn(problems)[0] ?? SHORTAGES.noSpace;
}

function because(code: string, effect: string, problems: number): Warning {
  const { cause, remedy } = shortageOf(problems);
  return missing(code, `${effect}: ${cause}. ${remedy}`);
}

const PROBLEM_WARNINGS = {
  limit: missing(
    'too-many-stacks',
    'One of the tracker\'s tables is full. Totals are right, but later objects may be under "(truncated)" or ' +
      '"(unknown)", or in no unit. Profile a shorter run.',
  ),
  folded: {
    code: FOLDED_DETAIL,
    message:
      'Some stacks did not fit in the program, and keep only their innermost own line. Totals, units and own lines ' +
      'are exact, but a line that only passes work on is charged for it. For all the detail, profile a part of the ' +
      'run, or raise HEAPLINE_MAX_STACKS.',
    incomplete: false,
  },
  ractor: missing(
    'ractor',
    'Tracking stopped when the program made its first Ractor. The figures are those of that moment.',
  ),
  lostFrees: missing(
    'lost-frees',
    'Ruby did not report the death of some objects, so their bytes are only their slots. That happens in a GC that ' +
      'another allocation profiler starts, and in one that a thread starts while Ruby exits.',
  ),
  publicStacks: {
    code: 'public-stacks',
    message:
      "Stacks came from Ruby's public API, which is slower and gives outer frames of evaluated code the wrong file.",
    incomplete: false,
  },
  deepStack: missing(
    'deep-stack',
    'The machine stack was nearly full, as it is before a SystemStackError. The tracker stood aside so as not to ' +
      'hang the program, and missed what was allocated at that depth.',
  ),
  zjit: missing(
    'zjit',
    'ZJIT allocates many objects without telling anyone, and they are missing. Use YJIT, or no JIT.',
  ),
  notDeep: {
    code: 'not-deep',
    message:
      "Method calls were not watched, since the tracker cannot read this Ruby's frames. Use a release that Heapline " +
      'knows, without ZJIT.',
    incomplete: false,
  },
} satisfies Partial<Record<keyof typeof PROBLEMS, Warning>>;

const ESTIMATES =
  'Retained figures include garbage that was not yet collected, and the bytes of live objects are estimates.';

export const STILL_RUNNING = missing('still-running', `The program was still running. ${ESTIMATES}`);

/** Replaces STILL_RUNNING when there is no way to tell whether the process is alive. */
export const NOT_ENDED = missing('not-ended', `A process was still running, or had been killed. ${ESTIMATES}`);

export const UNKNOWN_LINE = missing(
  'unknown-line',
  'The JIT gave no line for some allocations. Run without it to place them.',
);

export const untrackedProcess = (causes: number) =>
  because('untracked-process', 'A process is missing, for it could not write its capture', causes);

/** Use it only for a run that has ended. In a run that is still going, unfinished calls are normal. */
export function cutCallsWarning(units: readonly Unit[]): Warning | undefined {
  const count = sum(units.map(({ cutCalls = 0 }) => cutCalls));
  if (count === 0) return undefined;
  const [calls, them] = count === 1 ? ['1 call was', 'it'] : [`${formatInteger(count)} calls were`, 'them'];
  const message = `${calls} cut short by a reset, a pause or the end of a process. Totals include ${them}, and figures per call do not.`;
  return { code: 'cut-calls', message, incomplete: false };
}

/** The warnings that a profile must carry for one process. */
export function warningsOf(capture: ProcessCapture, isAlive: boolean): Warning[] {
  const { problems } = capture;
  const warnings: Warning[] = Object.entries(PROBLEM_WARNINGS).flatMap(([name, warning]) =>
    problems & PROBLEMS[name as keyof typeof PROBLEM_WARNINGS] ? warning : [],
  );
  for (const { code, cause, remedy } of shortagesIn(problems)) {
    const effect = 'Objects of that time may be missing, or under "(truncated)" and "(unknown)".';
    warnings.push(missing(code, `For a time the capture could not grow: ${cause}. ${effect} ${remedy}`));
  }
  if (problems & PROBLEMS.snapshot) {
    warnings.push(because('snapshot-failed', 'A heap snapshot could not be written', capture.snapshotProblem));
  }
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
  warnings.push(...capture.missingEvidence.map(missingEvidenceWarning));
  if (capture.checksEveryStack) {
    const message = `${capture.mismatchedStacks} of ${capture.checkedStacks} stacks differed from Ruby's own.`;
    warnings.push({ code: 'checked-stacks', message, incomplete: capture.mismatchedStacks > 0 });
  }
  return warnings;
}
