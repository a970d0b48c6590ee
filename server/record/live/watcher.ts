import { setTimeout as delay } from 'node:timers/promises';
import { joinByHolder } from '../../analysis/leaks/by-holder';
import type { Leak } from '../../analysis/leaks/leak';
import { LeakDetector } from '../../analysis/leaks/leak-detector';
import type { LeakSettings } from '../../analysis/leaks/leak-settings';
import { LiveCounts } from '../../analysis/leaks/live-counts';
import type { Verdict } from '../../analysis/leaks/verdict';
import { growingProcess, withNativeLeak } from '../../analysis/memory/process-growth';
import { isComplete, type Profile } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import type { Subject } from '../launch/subject';
import { measurings } from '../runtimes/measuring';
import { endedCalls } from '../runtimes/ruby/capture/ended-calls';
import type { RecordingCommand } from '../runtimes/runtime';
import { LeakHolders } from './leak-holders';
import { Rest } from './rest';

const UPDATE_MS = 1000;
/** Reading takes at most a tenth of the time. Measuring holds the program up, so it gets at most a fortieth. */
const CALM_RESTS = { read: 9, measure: 39 };
/** At those rates, a large program would have to leak for a minute before it had been sampled often enough. */
const ALERT_RESTS = { read: 1, measure: 9 };
/** A program that is slow to measure, or cannot answer, still gets its counts shown. */
const MEASURE_WAIT_MS = 250;

export interface WatchOptions {
  leaks: LeakSettings;
  /** Says what own code is. */
  viewOf(profile: Profile): ProfileView;
  onUpdate(profile: Profile): void;
  /** A read or a command of the watcher's own failed. Watching goes on. */
  onError(error: unknown): void;
}

function obstacleIn({ run }: Profile): string | undefined {
  if (run.precision !== 'exact') return 'these figures are estimates, which are too noisy to judge';
  return run.options?.disableGc ? 'with the GC off, everything grows' : undefined;
}

/** Reads a running program about once a second, and looks for leaks in what it reads. */
export class Watcher {
  private detector: LeakDetector;
  private readonly stopping = new AbortController();
  /** Reads go one at a time, so that an older one never replaces a newer. */
  private queue: Promise<unknown> = Promise.resolve();
  private measuring: { endedMs: number; tookMs: number } = { endedMs: 0, tookMs: 0 };
  /** How long the last measuring held the program up, where its runtime says. */
  private pauseMs: number | undefined;
  private readonly holders: LeakHolders;
  private samples = 0;
  private nextSampleMs = 0;

  constructor(
    private readonly recording: Pick<Subject, 'read' | 'send' | 'captureDir'>,
    private readonly options: WatchOptions,
  ) {
    this.detector = new LeakDetector(options.leaks);
    this.holders = new LeakHolders(options.viewOf, () =>
      recording.send('snapshot').catch((error) => this.report(error)),
    );
    void this.loop();
  }

  /** Carries out a user's command, and shows its effect at once. */
  async send(command: RecordingCommand): Promise<void> {
    await this.recording.send(command);
    await this.enqueue(async () => {
      if (command === 'reset') [this.detector, this.samples] = [new LeakDetector(this.options.leaks), 0];
      this.publish(await this.recording.read());
    });
  }

  /** The profile with the leaks that stand now. */
  withLeaks(profile: Profile): Profile {
    const leaks = this.leaksIn(profile);
    return leaks.length > 0 ? { ...profile, sections: { ...profile.sections, leaks } } : profile;
  }

  /** What the watching came to, given the run's last profile. */
  verdict(last: Profile): Verdict {
    const { detector, samples } = this;
    const [leaks, obstacle] = [this.leaksIn(last), obstacleIn(last)];
    // An incomplete profile may count garbage as retained.
    const unfinished = isComplete(last) ? detector.unfinished(this.countsOf(last)) : [];
    const holderOf = this.holders.test(last);
    return {
      rule: this.options.leaks,
      samples,
      leaks,
      unfinished: unfinished.filter(({ place }) => !leaks.some(({ holder }) => holder && holder === holderOf(place))),
      stopped: joinByHolder([...detector.stopped.values()], holderOf),
      growing: growingProcess({ profile: last }),
      obstacle,
    };
  }

  private leaksIn(profile: Profile): Leak[] {
    if (obstacleIn(profile)) return [];
    const leaks = joinByHolder(this.detector.leaks, this.holders.test(profile));
    return withNativeLeak(leaks, this.options.viewOf(profile), this.options.leaks);
  }

  /** No update comes once this is called, and no read is under way once it resolves. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.queue;
  }

  private get rests(): typeof CALM_RESTS {
    return this.detector.isAlert ? ALERT_RESTS : CALM_RESTS;
  }

  private async loop(): Promise<void> {
    const { signal } = this.stopping;
    const periodMs = Math.min(UPDATE_MS, this.options.leaks.intervalSeconds * 1000);
    const { captureDir } = this.recording;
    const rest = new Rest(captureDir === undefined ? undefined : () => endedCalls(captureDir));
    for (let restMs = periodMs; await rest.take(restMs, signal);) {
      const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
      await Promise.race([this.measure(), delay(MEASURE_WAIT_MS, undefined, { ref: false })]);
      await this.enqueue(() => this.update()).catch((error) => this.report(error));
      const { user, system } = process.cpuUsage(startUsage);
      const tookMs = performance.now() - startMs;
      restMs = Math.max(periodMs - tookMs, Math.min(tookMs, (user + system) / 1000) * this.rests.read, periodMs / 4);
    }
  }

  private async measure(): Promise<void> {
    const startMs = performance.now();
    const { endedMs, tookMs } = this.measuring;
    // Most of the time that an answer takes is spent waiting for the program to notice.
    if (startMs < endedMs + Math.min((this.pauseMs ?? tookMs) * this.rests.measure, 60_000)) return;
    this.measuring.endedMs = Infinity;
    await this.recording.send('measure').catch((error) => this.report(error));
    this.measuring = { endedMs: performance.now(), tookMs: performance.now() - startMs };
  }

  private countsOf(profile: Profile): LiveCounts {
    const view = this.options.viewOf(profile);
    return new LiveCounts(view, measurings.get(view.profile.rows)?.filledBytesOf);
  }

  private async update(): Promise<void> {
    const profile = await this.recording.read();
    this.pauseMs = measurings.get(profile.rows)?.pauseMs;
    if (!obstacleIn(profile) && performance.now() >= this.nextSampleMs) {
      // Updates come unevenly, and a sample that is nearly due must not wait for the next.
      this.nextSampleMs = performance.now() + this.options.leaks.intervalSeconds * 1000 - UPDATE_MS / 2;
      const counts = this.countsOf(profile);
      if (counts.byKey.size > 0) this.samples++;
      if (this.detector.wantsCollection(counts) && (await this.collect())) {
        const survivors = await this.recording.read({ asMeasured: true });
        this.detector.observe(this.countsOf(survivors), performance.now(), counts);
      } else this.detector.observe(counts, performance.now());
      this.holders.askFor(this.detector.leaks, profile);
    }
    this.publish(profile);
  }

  /** A program that has ended will not answer, and stopping must not wait for it. */
  private collect(): Promise<boolean> {
    const { signal } = this.stopping;
    return new Promise((resolve) => {
      const giveUp = () => resolve(false);
      signal.addEventListener('abort', giveUp);
      if (signal.aborted) return giveUp();
      this.recording
        .send('collect')
        .then(
          () => resolve(true),
          (error) => this.report(error),
        )
        .finally(() => {
          signal.removeEventListener('abort', giveUp);
          giveUp();
        });
    });
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    const done = this.queue.then(() => (this.stopping.signal.aborted ? undefined : step()));
    this.queue = done.catch(() => {});
    return done;
  }

  private publish(profile: Profile): void {
    if (!this.stopping.signal.aborted) this.options.onUpdate(this.withLeaks(profile));
  }

  private report(error: unknown): void {
    if (!this.stopping.signal.aborted) this.options.onError(error);
  }
}
