import type { LeakSettings } from '../analysis/leaks/leak-settings';
import { verdictLines, wasLongEnough, type Verdict } from '../analysis/leaks/verdict';
import { renderSummary } from '../analysis/report/summary';
import type { CapturedOutput } from '../base/captured-output';
import { printable } from '../base/text/escape';
import { writeProfile } from '../model/profile/file';
import type { Profile } from '../model/profile/model';
import { outcomeOf } from '../model/profile/outcome';
import type { OwnCodeRules } from '../model/query/own-code';
import { ProfileView } from '../model/query/view';
import type { RunEvent, RunParams, RunResult } from '../protocol/launch';
import { nextProfilePath } from '../record/launch/kept-profiles';
import { saveProfile } from '../record/launch/output-file';
import type { Requester, Subject } from '../record/launch/subject';
import { LastGets } from '../record/live/last-gets';
import { Watcher } from '../record/live/watcher';
import type { ProfileStore } from './store';

export type Start = (params: RunParams, output: string, requester: Requester) => Promise<Subject>;

export interface RunHost {
  ownCode(): OwnCodeRules | undefined;
  log(message: string): void;
}

export interface RunOptions {
  leaks: LeakSettings;
  onEvent(event: RunEvent): void;
}

/** Every run is watched, so a quick one gets no word on leaks. */
function verdictText(verdict: Verdict): string {
  const isNews =
    wasLongEnough(verdict) || verdict.leaks.length + verdict.unfinished.length + (verdict.stopped?.length ?? 0) > 0;
  return isNews ? `\n${verdictLines(verdict).map(printable).join('\n')}\n` : '';
}

/** One run, from the request to its saved profile. */
export class WatchedRun {
  readonly result: Promise<RunResult>;
  /** Set while the program can take commands. */
  watcher: Watcher | undefined;
  /** Set while a program with a capture folder is followed. */
  lastGets: LastGets | undefined;
  /** That of its profiles in the store. */
  readonly id: number;
  private subject: Subject | undefined;
  private readonly stopping = new AbortController();
  private latest: Profile | undefined;
  private hasFigures = false;
  /** The profile's file, until the final figures are on their way there. */
  private unsavedPath: string | undefined;
  private saving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: ProfileStore,
    private readonly options: RunHost & RunOptions,
    start: Start,
    params: RunParams,
  ) {
    this.id = store.newId();
    this.result = this.run(start, params).catch((error) => {
      store.withdraw(this.id);
      if (!this.stopping.signal.aborted || this.hasFigures) throw error;
      return { summary: 'Stopped before anything was recorded.\n' };
    });
  }

  get stdout(): CapturedOutput | undefined {
    return this.subject?.stdout;
  }

  /** The figures of this moment, which also go on show. Undefined once the program has ended. */
  async readNow(): Promise<ProfileView | undefined> {
    await this.watcher?.send('measure');
    return this.watcher && this.latest && new ProfileView(this.latest);
  }

  stop(): void {
    this.stopping.abort();
    this.subject?.stop();
  }

  interrupt(by: 'restart' | 'stop', atMs: number): void {
    if (!this.subject?.interrupt) return;
    this.subject.interrupt(by, atMs);
    if (by === 'stop') return;
    this.hasFigures = false;
    this.store.withdraw(this.id);
    const old = this.watcher;
    if (!old) return;
    void old.stop();
    this.watcher = this.watch(this.subject);
  }

  /** A window that closes does not wait for a program to end, so what has been read so far is saved first. */
  async shutDown(): Promise<void> {
    const { unsavedPath: path, latest: profile } = this;
    if (path && profile) {
      const stopped = { ...profile, run: { ...profile.run, stopped: true } };
      this.saving = writeProfile(path, stopped).catch((error) => this.log(String(error)));
    }
    this.stop();
    await this.result;
  }

  private async run(start: Start, params: RunParams): Promise<RunResult> {
    const { store } = this;
    const { signal } = this.stopping;
    const emit = this.options.onEvent;
    const path = nextProfilePath(params.profileFolder, store.baseline?.path);
    const subject = (this.subject = await start(params, path, { emit, log: (text) => this.log(text), signal }));
    try {
      if (signal.aborted) subject.stop();
      this.unsavedPath = path;
      this.watcher = this.watch(subject);
      if (subject.captureDir) this.lastGets = new LastGets(subject.captureDir);
      emit({ kind: 'started', label: printable(subject.label), paused: subject.startsPaused, path });
      await subject.ended.finally(() => this.watcher!.stop());
      const { watcher } = this;
      this.watcher = undefined;

      const profile = watcher.withLeaks(await subject.finish());
      this.hasFigures = true;
      this.unsavedPath = undefined;
      await this.saving;
      await saveProfile(path, profile).catch((error) => {
        // A profile that cannot be saved can still be shown.
        store.publish({ profile, id: this.id });
        throw error;
      });
      store.publish({ profile, id: this.id, path });
      const ending = outcomeOf(profile.run) === 'stopped' ? 'The program was stopped.\n' : '';
      const summary =
        ending + renderSummary(profile, { color: false, inEditor: true }) + verdictText(watcher.verdict(profile));
      return { exitStatus: profile.run.exitStatus, path, summary };
    } catch (error) {
      throw subject.keepCaptureAfter?.(error) ?? error;
    } finally {
      this.lastGets?.dispose();
      await subject.dispose();
    }
  }

  private watch(subject: Subject): Watcher {
    const { store, options } = this;
    let lastError = '';
    return new Watcher(subject, {
      leaks: options.leaks,
      viewOf: (profile) => new ProfileView(profile, { ownCode: options.ownCode() }),
      onUpdate: (profile) => {
        // Until the runtime has started, the previous profile is of more use than an empty one.
        const isDebuggerAlone = subject.interrupt && !subject.startsPaused && profile.rows.stack.length === 0;
        this.hasFigures ||= profile.processes.length > 0 && !isDebuggerAlone;
        if (!this.hasFigures) return;
        this.latest = profile;
        store.publish({ profile, id: this.id, live: true });
      },
      onError: (error) => {
        if (String(error) !== lastError) this.log(`While watching: ${error}`);
        lastError = String(error);
      },
    });
  }

  private log(message: string): void {
    this.options.log(printable(message));
  }
}
