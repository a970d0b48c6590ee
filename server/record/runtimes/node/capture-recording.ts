import { readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../../base/user-error';
import { SampleProfile } from '../../../formats/v8/sample-profile';
import type { Profile, Warning } from '../../../model/profile/model';
import type { Recording, RecordingCommand } from '../runtime';
import {
  controlFile,
  readJson,
  receiptFile,
  startedMsOf,
  THREAD_ENDING,
  writeJson,
  type Control,
  type ThreadCapture,
} from './capture';
import { checkCommand, MeasurePace } from './commands';

const POLL_MS = 25;
const RECEIPT_LIMIT_MS = 40_000;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function* gapsOf(threads: ThreadCapture[], isFinal: boolean): Generator<Omit<Warning, 'incomplete'>> {
  const { pid, title } = threads[0]!.process;
  const name = `${title} (pid ${pid})`;
  const failure = threads.find((thread) => thread.failure)?.failure;
  if (failure) yield { code: 'sampler-failed', message: `V8's sampler failed in ${name}: ${failure}` };

  const recorded = new Set(threads.map(({ threadId }) => threadId));
  if (threads.some(({ workers }) => workers.some((id) => !recorded.has(id)))) {
    const message = `A worker thread of ${name} was not recorded. Its \`env\` option must keep NODE_OPTIONS.`;
    yield { code: 'unrecorded-worker', message };
  }

  const cut = threads.find(({ ended }) => !ended);
  if (!cut) return;
  if (!threads[0]!.ended && isAlive(pid)) {
    if (isFinal) yield { code: 'still-running', message: `${name} was still running when the profile was made.` };
  } else {
    const who = cut.threadId === 0 ? name : `A worker thread of ${name}`;
    yield { code: 'killed', message: `${who} was killed or crashed. What followed its last checkpoint is missing.` };
  }
}

/** The processes that write to one capture folder. */
export class CaptureRecording implements Recording {
  private readonly pace = new MeasurePace();

  constructor(
    private readonly folder: string,
    private readonly root: string,
  ) {}

  async read(): Promise<Profile> {
    return this.profileOf(this.control(), this.processes(), false);
  }

  async send(command: RecordingCommand): Promise<void> {
    checkCommand(command, this.control().metric);
    await (command === 'measure' ? this.pace.run(() => this.tell(command)) : this.tell(command));
  }

  async finish(): Promise<Profile> {
    // A process may outlive the command. If it does not answer, its last checkpoint is used.
    await this.tell('measure', RECEIPT_LIMIT_MS / 10).catch(() => {});
    const processes = this.processes();
    if (processes.length === 0) {
      throw new UserError(
        'The command started no Node.js process that Heapline could record.',
        'Check that it runs Node.js 20 or later, and that it passes NODE_OPTIONS on.',
      );
    }
    return this.profileOf(this.control(), processes, true);
  }

  async dispose(): Promise<void> {}

  private control(): Control {
    const control = readJson<Control>(controlFile(this.folder));
    if (!control)
      throw new UserError(`No Node.js run is recording to ${this.folder}.`, 'Start one with `heapline run`.');
    return control;
  }

  /** The threads of each process, both in the order in which they started. */
  private processes(): ThreadCapture[][] {
    const byProcess = new Map<string, ThreadCapture[]>();
    const names = readdirSync(this.folder).filter((name) => name.endsWith(THREAD_ENDING));
    for (const name of names.sort()) {
      const thread = readJson<ThreadCapture>(path.join(this.folder, name));
      if (thread) byProcess.set(thread.processKey, [...(byProcess.get(thread.processKey) ?? []), thread]);
    }
    return [...byProcess.values()];
  }

  private profileOf({ metric, resets }: Control, processes: ThreadCapture[][], isFinal: boolean): Profile {
    const profile = new SampleProfile(metric);
    for (const threads of processes) {
      const index = profile.builder.process(threads[0]!.process);
      const ranAtMs = startedMsOf(threads[0]!);
      for (const thread of threads) if (thread.resets === resets) profile.add(index, { ...thread, ranAtMs });
      for (const gap of gapsOf(threads, isFinal)) profile.builder.warn({ ...gap, incomplete: true });
    }
    return profile.build({ producer: 'heapline', root: this.root, command: [] });
  }

  private async tell(command: RecordingCommand, limitMs = RECEIPT_LIMIT_MS): Promise<void> {
    const running = () =>
      this.processes().flatMap(([main]) => (!main!.ended && isAlive(main!.process.pid) ? main! : []));
    const control = this.control();
    const { paused, resets, collections } = control;
    const serial = control.serial + 1;
    // The processes are listed before the command is written. One that starts later obeys it from the start, and writes
    // no receipt.
    const keys = new Set(running().map(({ processKey }) => processKey));
    writeJson(controlFile(this.folder), {
      ...control,
      serial,
      paused: command === 'pause' || (paused && command !== 'resume'),
      resets: resets + Number(command === 'reset'),
      collections: collections + Number(command === 'collect'),
    } satisfies Control);

    const isDone = (key: string) => (readJson<number>(receiptFile(this.folder, key)) ?? 0) >= serial;
    for (let poll = 1; ![...keys].every(isDone); poll++) {
      await delay(POLL_MS);
      if (poll % 10 !== 0) continue;
      const waiting = running().find(({ processKey }) => keys.has(processKey) && !isDone(processKey));
      if (!waiting) return;
      if (poll * POLL_MS > limitMs) {
        throw new UserError(`Process ${waiting.process.pid} does not answer.`, 'If it is stopped, let it continue.');
      }
    }
  }
}
