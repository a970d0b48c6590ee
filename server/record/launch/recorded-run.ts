import { statSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { quote } from 'shell-quote';
import { UserError } from '../../base/user-error';
import { isFolded } from '../../model/profile/folded';
import type { Profile, UncaughtException } from '../../model/profile/model';
import { Fingerprinter } from '../../model/source/fingerprint';
import { realPath } from '../../model/source/path-map';
import { RubyNeverStarted } from '../runtimes/ruby/never-started';
import type {
  PreparedRecording,
  ReadOptions,
  Recording,
  RecordingCommand,
  RecordingRequest,
  RunSize,
  Runtime,
} from '../runtimes/runtime';
import { removeAbandonedCaptures } from './abandoned-captures';
import { CaptureFolder, type ProgramEnding, type RunManifest } from './capture-folder';
import { guessRuntime, loadRuntime } from './choose-runtime';
import { failedStart, missingScript } from './failed-start';
import type { Invocation } from './foreground';
import { checkOutput, NotSaved } from './output-file';
import { CaptureRemoved, figuresBeforeRemoval, removalNotice } from './removed-capture';

const FOLDER_CHECK_MS = 1000;
const KEEP_UP_MS = 500;

export interface RunRequest extends Omit<RecordingRequest, 'captureDir'> {
  runtime?: Runtime['id'];
  /** Where the profile will be saved. It is checked now, before the program runs. */
  output: string;
  /** The folder in which to make the capture folder. */
  captureParent?: string;
  /** Says that something went wrong while the program goes on. By default, `onProgress` does. */
  onNotice?(message: string): void;
}

export function checkPlatform(): void {
  if (process.platform !== 'win32') return;
  throw new UserError(
    'Heapline cannot record on Windows itself.',
    'Run it inside WSL; in VS Code, open the folder with the WSL extension.',
  );
}

/** The folder's path as the disk spells it. `role` names it in the error. */
export function realFolder(folder: string, role: string): string {
  try {
    if (statSync(folder).isDirectory()) return realPath(folder);
  } catch {
    // Reported below.
  }
  throw new UserError(`The ${role} ${folder} is not a folder.`, 'Check the path.');
}

/** The settings that change a run's figures, so that a comparison can show how two runs differed. */
function optionsOf({
  env,
  options: { malloc, paused, disableGc, deep, retained },
}: RunRequest): RunManifest['options'] {
  const tuning = Object.entries(env).filter(([name]) => /^(RUBY_GC|MALLOC)_/.test(name));
  const all = [
    ...Object.entries({ malloc, paused, disableGc, deep, retained, testBody: env.HEAPLINE_TEST_BODY }),
    ['testName', env.HEAPLINE_TEST_BODY && env.HEAPLINE_TEST_NAME],
    ...tuning.sort(),
  ];
  return Object.fromEntries(all.filter((entry): entry is [string, string | true] => Boolean(entry[1])));
}

/** One command under a runtime's recorder. The caller starts `invocation` in whichever way suits its console. */
export class RecordedRun implements Recording {
  readonly invocation: Invocation;
  size: RunSize = { processes: 0, isFolding: false };
  private fingerprinter = new Fingerprinter();
  private startedMs = Date.now();
  /** Loading a Ruby file allocates, so it shows in the next read, unless it was sampled or recording was paused. */
  private seesEveryLoad: boolean;
  /** All that remains should the capture folder be removed. */
  private latest: Profile | undefined;
  private readonly folderCheck: NodeJS.Timeout;
  private readonly ending = new AbortController();
  private programEnding: ProgramEnding | undefined;
  private isKept = false;
  private readonly keepingUp: Promise<void>;

  static async prepare(request: RunRequest): Promise<RecordedRun> {
    const root = realFolder(request.root, 'root');
    checkOutput(request.output);
    const runtime = await loadRuntime(request.runtime ?? guessRuntime(request.command));
    const folder = new CaptureFolder(request.captureParent);
    try {
      const recording = await runtime.prepare({ ...request, root, captureDir: folder.path });
      const { command, cwd, output } = request;
      const run = { runtime: runtime.id, root, command, cwd, output, options: optionsOf(request) };
      const manifest = { ...run, startedAt: new Date().toISOString(), pid: process.pid, host: os.hostname() };
      folder.announce(manifest);
      // By then the caller has started the program, which need not wait for this.
      setImmediate(removeAbandonedCaptures, path.dirname(folder.path));
      return new RecordedRun(recording, folder, manifest, request.onNotice ?? request.onProgress);
    } catch (error) {
      folder.remove();
      throw error;
    }
  }

  private constructor(
    private readonly recording: PreparedRecording,
    private readonly folder: CaptureFolder,
    readonly manifest: RunManifest,
    notify: (message: string) => void,
  ) {
    this.folderCheck = setInterval(() => {
      if (!this.hasLostCapture()) return;
      clearInterval(this.folderCheck);
      notify(removalNotice(folder.path));
    }, FOLDER_CHECK_MS).unref();
    this.keepingUp = this.keepUp();
    const { command, cwd } = manifest;
    this.invocation = { command: recording.command ?? command, cwd, env: recording.env };
    this.seesEveryLoad = manifest.runtime === 'ruby' && !manifest.options.paused;
    const scripts = command.filter((word) => /\.(rb|ru|rake|[cm]?[jt]s)$/.test(word)).slice(0, 20);
    for (const script of scripts) this.fingerprinter.remember(realPath(path.resolve(cwd, script)));
  }

  get captureDir(): string {
    return this.folder.path;
  }

  async read(how?: ReadOptions): Promise<Profile> {
    const profile = await this.describe(() => this.recording.read(how));
    // A folded run's profile is too large to hold on to for a rare case.
    if (!isFolded(profile)) this.latest = profile;
    return profile;
  }

  send(command: RecordingCommand): Promise<void> {
    if (command === 'pause' || command === 'reset') this.seesEveryLoad = false;
    return this.usingCapture(() => this.recording.send(command));
  }

  /** For a command that is started again with the same environment, perhaps after an edit. */
  startOver(epochMs: number): void {
    this.fingerprinter = new Fingerprinter();
    this.latest = undefined;
    this.startedMs = epochMs;
    this.manifest.startedAt = new Date(epochMs).toISOString();
  }

  async finish(exitStatus?: number, wasStopped = false): Promise<Profile> {
    this.programEnding = { exitStatus, stopped: wasStopped || undefined };
    this.ending.abort();
    const profile = await this.describe(() => this.recording.finish()).catch((error: unknown) => {
      if (error instanceof CaptureRemoved) return figuresBeforeRemoval(this.latest, this.captureDir);
      throw error instanceof RubyNeverStarted && exitStatus && !wasStopped
        ? failedStart(this.invocation, exitStatus)
        : error;
    });
    // A script may go on after a Ruby in it has failed.
    const exception = exitStatus === 0 ? undefined : (profile.run.exception ?? this.missingScriptError(exitStatus));
    return { ...profile, run: { ...profile.run, ...this.programEnding, exception } };
  }

  /**
   * For an error from `finish` or from saving. If the run would be lost with its capture, this keeps that, and gives an
   * error that says how to open it.
   */
  keepCaptureAfter(error: unknown): unknown {
    const isLost = error instanceof NotSaved || !(error instanceof UserError);
    if (!isLost || !this.programEnding || this.recording.command || this.hasLostCapture()) return error;
    this.isKept = true;
    this.folder.noteEnding(this.programEnding);
    const problem =
      error instanceof UserError ? error.problem : `Cannot make the profile: ${(error as Error).message}.`;
    const command = quote(['heapline', 'report', this.captureDir]);
    return new UserError(problem, `The run's capture is kept for a day, and every command opens it: ${command}`);
  }

  async dispose(): Promise<void> {
    clearInterval(this.folderCheck);
    this.ending.abort();
    await this.keepingUp;
    await this.recording.dispose().finally(() => this.isKept || this.folder.remove());
  }

  /** A command that runs in a container records elsewhere. */
  hasLostCapture(): boolean {
    return !this.recording.command && this.folder.wasRemoved();
  }

  /** Each look reads every process's header, so a run that forks thousands gets longer rests. */
  private async keepUp(): Promise<void> {
    const { signal } = this.ending;
    const rest = (ms: number) => delay(ms, true, { signal, ref: false }).catch(() => false);
    while (this.recording.keepUp && (await rest(KEEP_UP_MS + 5 * this.size.processes))) {
      // Whatever goes wrong here is met again, and reported, when the run is read.
      this.size = await this.recording.keepUp().catch(() => this.size);
    }
  }

  /** `bundle exec` is recorded, and the Ruby that it starts for a missing script is not. */
  private missingScriptError(exitStatus?: number): UncaughtException | undefined {
    const script = exitStatus === 1 ? missingScript(this.invocation) : undefined;
    return script ? { class: 'LoadError', message: `No such file or directory -- ${script}` } : undefined;
  }

  /** Whatever a step returns or throws is misleading if the folder has gone meanwhile. */
  private usingCapture<T>(step: () => Promise<T>): Promise<T> {
    const attempt = async () => step();
    return attempt().finally(() => {
      if (this.hasLostCapture()) throw new CaptureRemoved(this.captureDir);
    });
  }

  private async describe(read: () => Promise<Profile>): Promise<Profile> {
    const nowMs = Date.now();
    const profile = this.fingerprinter.apply(await this.usingCapture(read), { hasEveryLoad: this.seesEveryLoad });
    const { root, command, cwd, startedAt } = this.manifest;
    const options = { ...profile.run.options, ...this.manifest.options };
    const durationMs = nowMs - this.startedMs;
    return { ...profile, run: { ...profile.run, root, command, cwd, startedAt, durationMs, options } };
  }
}
