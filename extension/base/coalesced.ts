import { setTimeout } from 'node:timers/promises';
import type { FeatureContext } from './context';

/** Long enough to join a burst of events, and for the language client to send the edit that caused it. */
const DELAY_MS = 15;

/**
 * A trigger for redrawing a view. Runs never overlap, and one always starts after the last trigger, so a slow
 * server gets no queue of requests. Failures are logged: nobody asked for the redraw.
 */
export function coalesced(context: FeatureContext, redraw: () => Promise<unknown>): () => void {
  let isWanted = false;
  let isRunning = false;

  async function drain(): Promise<void> {
    isRunning = true;
    while (isWanted) {
      await setTimeout(DELAY_MS);
      isWanted = false;
      await redraw().catch((error) => context.log.error(error));
    }
    isRunning = false;
  }

  return () => {
    isWanted = true;
    if (!isRunning) void drain();
  };
}
