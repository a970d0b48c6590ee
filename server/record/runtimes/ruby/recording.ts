import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../../base/user-error';
import type { Profile, RunInfo, Warning } from '../../../model/profile/model';
import type { ReadOptions, Recording, RecordingCommand, RunSize } from '../runtime';
import { CaptureReader } from './capture/capture-reader';
import { ControlFile } from './capture/control-file';
import { PROBLEMS } from './capture/layout';
import { listCaptures, processFolders, type ProcessCapture } from './capture/process-capture';
import { shortageOf } from './capture/warnings';
import { withUncaughtException } from './capture/uncaught';
import { RubyNeverStarted } from './never-started';

const POLL_MS = 15;
/** An agent thread beats twenty times a second. */
const SILENCE_MS = 5000;
/** How long a process without an agent thread gets to allocate, and so to notice a command. */
const NOTICE_MS = 2000;
const MEASURE_MS = 3000;
const COMMAND_MS = 600_000;
/** How long the processes that outlive the command get to end, before they count as still running. */
const STRAGGLER_MS = 1500;

function pidIsRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Reads and commands the Ruby processes that share a capture folder. */
export class RubyRecording implements Recording {
  private readonly control: ControlFile;
  private readonly reader: CaptureReader;

  /** Someone who attaches may be outside the program's container, where its pids mean nothing. */
  constructor(
    private readonly captureDir: string,
    private readonly run: RunInfo,
    private readonly sharesPids: boolean,
    private readonly runWarnings: () => readonly Warning[],
  ) {
    this.control = new ControlFile(captureDir);
    this.reader = new CaptureReader(run, this.control);
  }

  read(options?: ReadOptions & { isLast?: boolean }): Promise<Profile> {
    return this.reader.read(
      listCaptures(this.captureDir),
      (capture) => this.isAlive(capture),
      this.runWarnings(),
      options,
    );
  }

  async keepUp(): Promise<RunSize> {
    const captures = listCaptures(this.captureDir);
    await this.reader.keepUp(captures);
    return { processes: captures.length, isFolding: this.reader.isFolding };
  }

  async send(command: RecordingCommand): Promise<void> {
    // These three take effect before any process counts another object.
    if (command === 'pause' || command === 'resume') return this.control.setPaused(command === 'pause');
    const count = this.control.ask(command);
    if (command === 'reset') return;

    const stopped = listCaptures(this.captureDir).find(({ problems }) => problems & PROBLEMS.ractor);
    if (stopped && command !== 'measure' && this.running().length === 0) {
      throw new UserError(
        `Tracking stopped in process ${stopped.pid} when it made a Ractor.`,
        'Give the command before the program makes one.',
      );
    }
    const start = Date.now();
    for (;;) {
      const waiting = this.running().filter((capture) => capture.served[command] < count);
      if (waiting.length === 0) return;
      const waitedMs = Date.now() - start;
      const cannotNotice = waitedMs > NOTICE_MS && waiting.every((capture) => capture.heartbeatMs === 0);
      if (command === 'measure' && (cannotNotice || waitedMs > MEASURE_MS)) return;
      if (cannotNotice || waitedMs > COMMAND_MS) {
        throw new UserError(
          `Process ${waiting[0]!.pid} has not answered. It will when it next runs Ruby code.`,
          'To command a program while it is idle, start it with `heapline run --live`.',
        );
      }
      await sleep(POLL_MS);
    }
  }

  async finish(): Promise<Profile> {
    const deadline = Date.now() + STRAGGLER_MS;
    while (this.sharesPids && this.hasStragglers() && Date.now() < deadline) await sleep(POLL_MS);
    const profile = await this.read({ isLast: true });
    const captures = listCaptures(this.captureDir);
    if (captures.length > 0) return withUncaughtException(profile, captures);
    const { failedProcesses, failureCauses } = this.control.read();
    if (failedProcesses > 0) {
      const { cause, remedy } = shortageOf(failureCauses);
      throw new UserError(
        `Nothing was recorded: the tracker could not write to ${this.captureDir}, as ${cause}.`,
        remedy,
      );
    }
    throw new RubyNeverStarted(this.run.command);
  }

  hasProcesses(): boolean {
    return existsSync(this.captureDir) && processFolders(this.captureDir).length > 0;
  }

  async dispose(): Promise<void> {}

  private isAlive(capture: ProcessCapture): boolean {
    if (this.sharesPids) return pidIsRunning(capture.pid);
    return capture.heartbeatMs === 0 || Date.now() - capture.heartbeatMs < SILENCE_MS;
  }

  private running(captures = listCaptures(this.captureDir)): ProcessCapture[] {
    return captures.filter((capture) => capture.state === 'running' && this.isAlive(capture));
  }

  private hasStragglers(): boolean {
    const captures = listCaptures(this.captureDir);
    return captures.at(-1)?.state === 'daemonized' || this.running(captures).length > 0;
  }
}
