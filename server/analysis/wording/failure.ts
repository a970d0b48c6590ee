import type { RunInfo } from '../../model/profile/model';
import { crashSignalOf, EXIT_EXCEPTION, fellShortOf, outcomeOf } from '../../model/profile/outcome';
import { pathBelow } from '../../model/query/own-code';

const KILLED_STATUS = 137;

/** Why a run failed, such as `RuntimeError (broken) at app.rb:3` or `exit status 1`. Undefined if it did not. */
export function failureCause(run: RunInfo): string | undefined {
  if (outcomeOf(run) !== 'failed') return undefined;
  const { exitStatus, exception } = run;
  const signal = crashSignalOf(run);
  if (signal) return `a crash (${signal})`;
  if (exitStatus === KILLED_STATUS) return 'SIGKILL, as when memory runs out';
  const status = exitStatus ? `exit status ${exitStatus}` : 'a nonzero exit status';
  if (!exception) return status;
  const { message, file, line } = exception;
  const place = file ? ` at ${pathBelow(run.root, file) ?? file}:${line}` : '';
  return `${exception.class === EXIT_EXCEPTION ? status : exception.class}${message ? ` (${message})` : ''}${place}`;
}

/** What goes before any figure of a failed run. */
export function failureNotice(run: RunInfo): string | undefined {
  const cause = failureCause(run);
  return cause && `The run failed with ${cause}. Its figures are partial.`;
}

/** What goes before any change between two runs, of which one fell short of the other. */
export function shortfallNotice(before: RunInfo, after: RunInfo): string | undefined {
  const [earlier, later] = [failureCause(before), failureCause(after)];
  const partial = 'Its figures are partial, so the change is no result.';
  if (fellShortOf(after, before)) {
    if (!later) return `The run was stopped, and its baseline ran to the end. ${partial}`;
    return `The run failed with ${later}, and its baseline ${earlier ? `with ${earlier}` : 'did not'}. ${partial}`;
  }
  if (!fellShortOf(before, after)) return undefined;
  return `The baseline ${earlier ? `failed with ${earlier}` : 'was stopped before its end'}. ${partial}`;
}
