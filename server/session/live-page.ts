// Loads a page of the running server, and measures each of those requests by itself.
import { setTimeout as delay } from 'node:timers/promises';
import { addedCall, type AddedCall } from '../analysis/compare/added-call';
import { sum } from '../base/sum';
import { UserError } from '../base/user-error';
import type { ProfileView } from '../model/query/view';
import type { AnsweredGet, Page } from '../record/live/last-gets';
import { PageLoader, type PageResponse } from '../record/live/page-loader';
import { endedCalls } from '../record/runtimes/ruby/capture/ended-calls';

/** A call ends only when its server has closed the body, which is after the client has read it. */
const END_WAIT_MS = 2000;
const POLL_MS = 10;
/** A page is timed for about this long, within these numbers of loads. */
const TIMING = { budgetMs: 1500, fewest: 4, most: 20 };
/** The end of a call is not recorded during a pause, so it cannot be waited for. */
const UNSEEN_END_MS = 50;

export interface MeasuredLoad extends PageResponse {
  /** Absent if it was not recorded, or another request for the page ended meanwhile. */
  call?: AddedCall;
}

export class LivePage {
  private readonly loader: PageLoader;
  private reading: ProfileView | undefined;

  /** `read` gives the run's figures as they are now, or undefined once it has ended. */
  constructor(
    readonly page: Page,
    private readonly get: AnsweredGet,
    private readonly read: () => Promise<ProfileView | undefined>,
    private readonly send: (command: 'pause' | 'resume') => Promise<void>,
  ) {
    this.loader = new PageLoader(get);
  }

  get target(): string {
    return this.loader.target;
  }

  async load(): Promise<MeasuredLoad> {
    const before = this.reading ?? (await this.requireReading());
    const endedBefore = endedCalls(this.get.captureDir);
    const response = await this.loader.load();
    const deadline = Date.now() + END_WAIT_MS;
    while (endedCalls(this.get.captureDir) === endedBefore && Date.now() < deadline) await delay(POLL_MS);
    const after = (this.reading = await this.requireReading());
    return { ...response, call: addedCall({ before, after }, this.page.name) };
  }

  /** The milliseconds of each of some loads with recording paused. Undefined if one of them has another status. */
  async time(status: number): Promise<number[] | undefined> {
    await this.send('pause');
    try {
      const timesMs: number[] = [];
      while (timesMs.length < TIMING.fewest || (timesMs.length < TIMING.most && sum(timesMs) < TIMING.budgetMs)) {
        const startMs = performance.now();
        if ((await this.loader.load()).status !== status) return undefined;
        timesMs.push(performance.now() - startMs);
      }
      return timesMs;
    } finally {
      await delay(UNSEEN_END_MS);
      await this.send('resume');
    }
  }

  dispose(): void {
    this.loader.dispose();
  }

  private async requireReading(): Promise<ProfileView> {
    const reading = await this.read();
    if (reading) return reading;
    throw new UserError('The server is no longer being profiled.', 'Start it again, and load the page.');
  }
}
