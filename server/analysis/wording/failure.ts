import path from 'node:path';
import type { RunInfo } from '../../model/profile/model';
import { crashSignalOf, EXIT_EXCEPTION, fellShortOf, outcomeOf } from '../../model/profile/outcome';
import { pathBelow } from '../../model/query/own-code';

const KILLED_STATUS = 137;

function causeOf(run: RunInfo, isBrief: boolean): string | undefined {
  if (outcomeOf(run) !== 'failed') return undefined;
  const { exitStatus, exception } = run;
  const signal = crashSignalOf(run);
  if (signal) return `a crash (${signal})`;
  if (exitStatus === KILLED_STATUS) return 'SIGKILL, as when memory runs out';
  const status = exitStatus ? `exit status ${exitStatus}` : 'a nonzero exit status';
  if (!exception) return status;
  const { message, file, line, test } = exception;
  const name = exception.cause ?? (exception.class === EXIT_EXCEPTION ? status : exception.class);
  const place = file ? ` at ${isBrief ? path.basename(file) : (pathBelow(run.root, file) ?? file)}:${line}` : '';
  return isBrief ? name + place : `${name}${message ? ` (${message})` : ''}${place}${test ? `, in ${test}` : ''}`;
}

/** Why a run failed, such as `RuntimeError (broken) at lib/app.rb:3` or `exit status 1`. Undefined if it did not. */
export function failureCause(run: RunInfo): string | undefined {
  return causeOf(run, false);
}

/** The class and the line alone, such as `RuntimeError at app.rb:3`. */
export function briefFailureCause(run: RunInfo): string | undefined {
  return causeOf(run, true);
}

/** Which Ruby ran, where that may be why the run failed. */
export function suspectRubyNote({ exception }: RunInfo): string | undefined {
  if (!exception?.ruby) return undefined;
  const { version, folder, wanted } = exception.ruby;
  const mismatch = wanted ? `, but the project asks for ${wanted}` : '';
  return `It ran on Ruby ${version}${folder ? ` from ${folder}` : ''}${mismatch}.`;
}

/** What goes before any figure of a failed run. */
export function failureNotice(run: RunInfo): string | undefined {
  const cause = failureCause(run);
  return (
    cause &&
    [`The run failed with ${cause}.`, suspectRubyNote(run), 'Its figures are partial.'].filter(Boolean).join(' ')
  );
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
