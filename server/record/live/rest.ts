import { setTimeout as delay } from 'node:timers/promises';

const POLL_MS = 100;
/** Nobody notices a rest as short as this. */
const SHORT_MS = 1000;
/** How much rest may be cut short in a row. It comes back while the program is quiet. */
const MOST_OWED_MS = 120_000;

/**
 * The watcher's rest between two reads. A large program earns a long one, and a person who has just loaded a page
 * should not have to wait it out. Steady traffic soon uses up that favour, so it cannot keep the watcher reading.
 */
export class Rest {
  private owedMs = 0;
  private seen = 0;

  constructor(private readonly endedCalls: () => number = () => 0) {}

  /** Resolves to false once `signal` aborts. */
  async take(restMs: number, signal: AbortSignal): Promise<boolean> {
    const endMs = performance.now() + restMs;
    for (let leftMs = restMs; leftMs > 0; leftMs = endMs - performance.now()) {
      if (!(await delay(Math.min(leftMs, POLL_MS), true, { signal }).catch(() => false))) return false;
      const skippedMs = Math.max(endMs - performance.now(), 0);
      if (restMs <= SHORT_MS || this.owedMs + skippedMs > MOST_OWED_MS || !this.hasNews()) continue;
      this.owedMs += skippedMs;
      return true;
    }
    if (!this.hasNews()) this.owedMs = 0;
    return !signal.aborted;
  }

  private hasNews(): boolean {
    const before = this.seen;
    try {
      this.seen = this.endedCalls();
    } catch {
      // A process is just starting or ending. The read that follows the rest says what is wrong, if anything is.
    }
    return this.seen !== before;
  }
}
