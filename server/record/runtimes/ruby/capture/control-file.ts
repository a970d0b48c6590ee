import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import type { RecordingOptions } from '../../runtime';
import { CAPTURE_VERSION, checkCaptureVersion, COUNTED_COMMANDS, type CountedCommand } from './process-capture';

/** Word offsets in hl_control (native/ext/heapline/capture/control.h). */
const FIELD = {
  version: 0,
  options: 1,
  news: 2,
  paused: 3,
  pauseChanges: 4,
  asked: 5,
  failedProcesses: 9,
  failureCauses: 10,
};
const OPTION_BITS = { live: 1, heap: 2, heapStrings: 4, disableGc: 8, malloc: 16 } as const;
const SIZE_BYTES = 256;

/** The page that every tracker of a run maps. Whoever can write the capture folder can command them, and no one else. */
export class ControlFile {
  private readonly path: string;

  constructor(private readonly captureDir: string) {
    this.path = path.join(captureDir, 'control');
  }

  create(options: RecordingOptions): void {
    const words = new Int32Array(SIZE_BYTES / 4);
    words[FIELD.version] = CAPTURE_VERSION;
    words[FIELD.paused] = Number(options.paused ?? false);
    for (const [name, bit] of Object.entries(OPTION_BITS)) {
      if (options[name as keyof typeof OPTION_BITS]) words[FIELD.options]! |= bit;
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

  read(): { asked: Record<CountedCommand, number>; failedProcesses: number; failureCauses: number } {
    const word = this.words();
    const asked = COUNTED_COMMANDS.map((command, index) => [command, word(FIELD.asked + index)]);
    return {
      asked: Object.fromEntries(asked),
      failedProcesses: word(FIELD.failedProcesses),
      failureCauses: word(FIELD.failureCauses),
    };
  }

  setPaused(paused: boolean): void {
    this.announce([FIELD.paused, Number(paused)], [FIELD.pauseChanges, this.words()(FIELD.pauseChanges) + 1]);
  }

  /** Returns the count that a process shows once it has served this request. */
  ask(command: CountedCommand): number {
    const count = this.read().asked[command] + 1;
    this.announce([FIELD.asked + COUNTED_COMMANDS.indexOf(command), count]);
    return count;
  }

  private words(): (field: number) => number {
    let bytes = Buffer.alloc(0);
    try {
      bytes = readFileSync(this.path);
    } catch {
      // Reported below, like a file that is too short.
    }
    if (bytes.length < SIZE_BYTES) {
      throw new UserError(
        `${this.captureDir} is not the capture folder of a running Ruby program of yours.`,
        'Start the program with `heapline run`, as the same user.',
      );
    }
    checkCaptureVersion(bytes.readInt32LE(4 * FIELD.version), this.captureDir);
    return (field) => bytes.readInt32LE(4 * field);
  }

  /** Single words are written in place, and the news is random, so two senders cannot undo each other. */
  private announce(...changes: [field: number, value: number][]): void {
    const fd = openSync(this.path, 'r+');
    try {
      const news = 1 + Math.floor(Math.random() * (2 ** 31 - 1));
      for (const [field, value] of [...changes, [FIELD.news, news] as const]) {
        writeSync(fd, Int32Array.of(value), 0, 4, 4 * field);
      }
    } finally {
      closeSync(fd);
    }
  }
}
