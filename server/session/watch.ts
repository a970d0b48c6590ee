// Follows a program for leaks: one that is started in the foreground, or one that is already running.
import { leaksOf, type Leak } from '../analysis/leaks/leak';
import type { LeakSettings } from '../analysis/leaks/leak-settings';
import type { Verdict } from '../analysis/leaks/verdict';
import { UserError } from '../base/user-error';
import type { Profile } from '../model/profile/model';
import { ProfileView } from '../model/query/view';
import type { ControlCommand } from '../protocol/control-commands';
import { checkOutput, saveProfile } from '../record/launch/output-file';
import { checkPlatform, realFolder } from '../record/launch/recorded-run';
import { CaptureRemoved } from '../record/launch/removed-capture';
import type { Subject } from '../record/launch/subject';
import { attachToPort, attachToRun } from '../record/live/attached-run';
import { findRun, listRuns, noRunError, type FoundRun } from '../record/live/running';
import { Watcher } from '../record/live/watcher';
import {
  recordInForeground,
  type ForegroundEnding,
  type ForegroundListener,
  type ForegroundOptions,
} from './foreground-run';

export interface LeakWatch {
  leaks: LeakSettings;
  /** Gets the leaks that stand, at each update. */
  onLeaks(leaks: Leak[]): void;
  /** Watching goes on. */
  onError(error: unknown): void;
}

/** A `heapline run`, or a Node.js inspector's port. With none of the three, it is the only run that is going on. */
export interface WatchTarget {
  pid?: number;
  captureDir?: string;
  port?: number;
  retained?: boolean;
}

function watch(recording: Pick<Subject, 'read' | 'send'>, { leaks, onLeaks, onError }: LeakWatch): Watcher {
  return new Watcher(recording, {
    leaks,
    viewOf: (profile) => new ProfileView(profile),
    onUpdate: (profile) => onLeaks(leaksOf(profile)),
    onError(error) {
      // The run says that itself.
      if (!(error instanceof CaptureRemoved)) onError(error);
    },
  });
}

export async function startAndWatch(
  command: string[],
  options: ForegroundOptions,
  listener: ForegroundListener & LeakWatch,
): Promise<ForegroundEnding & { verdict?: Verdict }> {
  let verdict: Verdict | undefined;
  const ending = await recordInForeground(command, { ...options, live: true }, listener, (run) => {
    const watcher = watch(run, listener);
    return {
      stop: () => watcher.stop(),
      annotate(profile) {
        verdict = watcher.verdict(profile);
        return watcher.withLeaks(profile);
      },
    };
  });
  return { ...ending, verdict };
}

function chooseRun({ pid, captureDir }: WatchTarget): FoundRun {
  if (captureDir) return findRun(captureDir);
  const runs = listRuns();
  const chosen = runs.filter(({ manifest }) => pid === undefined || manifest.pid === pid);
  if (chosen.length === 1) return chosen[0]!;
  if (runs.length === 0) throw noRunError();
  throw new UserError(
    pid ? `No \`heapline run\` has the pid ${pid}.` : 'Several programs are being recorded.',
    ['Choose one:', ...runs.map(({ manifest }) => `  --pid ${manifest.pid}  ${manifest.command.join(' ')}`)].join('\n'),
  );
}

async function whileAttached<T>(target: WatchTarget, work: (subject: Subject) => Promise<T>): Promise<T> {
  const { port, retained } = target;
  if (retained && !port)
    throw new UserError('A run that has started cannot change what it measures.', 'Give --retained to `heapline run`.');
  checkPlatform();
  const subject = await (port
    ? attachToPort(port, realFolder('.', 'root'), {}, { retained })
    : attachToRun(chooseRun(target)));
  try {
    return await work(subject);
  } finally {
    subject.stop();
    await subject.dispose();
  }
}

export function sendCommand(target: WatchTarget, command: ControlCommand): Promise<void> {
  return whileAttached(target, (subject) => subject.send(command));
}

/** Resolves when the program has ended, or once the `leave` that `onAttached` gets has been called. */
export async function watchRunning(
  target: WatchTarget,
  output: string | undefined,
  listener: LeakWatch & { onAttached(label: string, leave: () => void): void },
): Promise<{ profile: Profile; verdict: Verdict }> {
  if (output) checkOutput(output);
  return whileAttached(target, async (subject) => {
    listener.onAttached(subject.label, subject.stop);
    const watcher = watch(subject, listener);
    await subject.ended;
    await watcher.stop();
    const profile = watcher.withLeaks(await subject.finish());
    if (output) await saveProfile(output, profile);
    return { profile, verdict: watcher.verdict(profile) };
  });
}
