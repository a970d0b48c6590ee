import type { CapturedOutput } from '../../base/captured-output';
import type { Profile } from '../../model/profile/model';
import type { RunEvent } from '../../protocol/launch';
import type { Recording } from '../runtimes/runtime';

/** A program whose figures are followed: one that we launched, one that a debugger did, or one that we attached to. */
export interface Subject extends Pick<Recording, 'read' | 'send' | 'dispose'> {
  /** Plain text. */
  label: string;
  startsPaused: boolean;
  /** Resolves when there is nothing more to follow. */
  ended: Promise<unknown>;
  /** Ends what we launched, and lets go of anything else. */
  stop(): void;
  finish(): Promise<Profile>;
  /** As in RecordedRun. Only for a program that we launched. */
  keepCaptureAfter?(error: unknown): unknown;
  /** Absent for a program that is reached in another way. */
  captureDir?: string;
  /** Only for a program that we launched, and not in a terminal. */
  stdout?: CapturedOutput;
  /** Only for a program under a debugger, whose user pressed Restart or Stop at `atMs`. */
  interrupt?(by: 'restart' | 'stop', atMs: number): void;
}

/** How a run that is being started reports to its caller, and learns that it should stop. */
export interface Requester {
  emit(event: RunEvent): void;
  log(message: string): void;
  /** Aborts at the first request to stop. */
  signal: AbortSignal;
}
