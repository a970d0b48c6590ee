import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import {
  CAPTURE_VERSION,
  CONTROL,
  CONTROL_FILE_BYTES,
  COUNTED_COMMANDS,
  OPTION_BITS,
  type CountedCommand,
} from './layout';
import { checkCaptureVersion } from './process-capture';

type Option = keyof typeof OPTION_BITS;
type Change = [field: number, value: number];

/**
 * The file through which the server commands a run's trackers, each of which maps it. Only someone who can write to the
 * capture folder can command them.
 */
export class ControlFile {
  private readonly path: string;

  constructor(readonly captureDir: string) {
    this.path = path.join(captureDir, 'control');
  }

  create(options: Partial<Record<Option | 'paused', boolean>>): void {
    const words = new Int32Array(CONTROL_FILE_BYTES / 4);
    words[CONTROL.version] = CAPTURE_VERSION;
    words[CONTROL.paused] = Number(options.paused ?? false);
    for (const [name, bit] of Object.entries(OPTION_BITS)) {
      if (options[name as Option]) words[CONTROL.options]! |= bit;
    }
    try {
      writeFileSync(this.path, words, { mode: 0o600 });
    } catch (error) {
      throw new UserError(
        `Cannot write to ${this.captureDir} (${(error as NodeJS.ErrnoException).code}).`,
        'Free some space, or set TMPDIR to another disk.',
      );
    }
  }

  read(): {
    asked: Record<CountedCommand, number>;
    failedProcesses: number;
    failureCauses: number;
    pauseChanges: number;
  } {
    const word = this.words();
    const asked = COUNTED_COMMANDS.map((command, index) => [command, word(CONTROL.asked + index)]);
    return {
      asked: Object.fromEntries(asked),
      failedProcesses: word(CONTROL.failedProcesses),
      failureCauses: word(CONTROL.failureCauses),
      pauseChanges: word(CONTROL.pauseChanges),
    };
  }

  /** The trackers read the options at each use, so this needs no change stamp. */
  turnOn(option: Option): void {
    this.write([CONTROL.options, this.words()(CONTROL.options) | OPTION_BITS[option]]);
  }

  setPaused(paused: boolean): void {
    this.announce([CONTROL.paused, Number(paused)], [CONTROL.pauseChanges, this.words()(CONTROL.pauseChanges) + 1]);
  }

  /** Sends a command. Returns the value that a process's `served` counter will have once it has served it. */
  ask(command: CountedCommand): number {
    const count = this.read().asked[command] + 1;
    this.announce([CONTROL.asked + COUNTED_COMMANDS.indexOf(command), count]);
    return count;
  }

  private words(): (field: number) => number {
    let bytes = Buffer.alloc(0);
    try {
      bytes = readFileSync(this.path);
    } catch {
      // Reported below, like a file that is too short.
    }
    if (bytes.length < CONTROL_FILE_BYTES) {
      throw new UserError(
        `${this.captureDir} is not the capture folder of a running Ruby program of yours.`,
        'Start the program with `heapline run`, as the same user.',
      );
    }
    checkCaptureVersion(bytes.readInt32LE(4 * CONTROL.version), this.captureDir);
    return (field) => bytes.readInt32LE(4 * field);
  }

  /**
   * Writes the changed words in place, and then a new change stamp, by which the trackers notice. The stamp is random,
   * and not a counter, so that two senders at once do not write the same value.
   */
  private announce(...changes: Change[]): void {
    this.write(...changes, [CONTROL.changeStamp, 1 + Math.floor(Math.random() * (2 ** 31 - 1))]);
  }

  private write(...changes: Change[]): void {
    const fd = openSync(this.path, 'r+');
    try {
      for (const [field, value] of changes) writeSync(fd, Int32Array.of(value), 0, 4, 4 * field);
    } finally {
      closeSync(fd);
    }
  }
}
