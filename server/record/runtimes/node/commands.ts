import { setTimeout as delay } from 'node:timers/promises';
import type { Environment } from '../../../base/executable';
import { UserError } from '../../../base/user-error';
import type { SampledMetric } from '../../../formats/v8/sample-profile';
import type { RecordingCommand, RecordingOptions } from '../runtime';

const RUBY_ONLY = {
  malloc: 'Tracking malloc',
  heap: 'A heap snapshot',
  disableGc: 'Turning the garbage collector off',
  deep: 'A deeper look',
} as const;

const CHOSEN_INTERVAL_BYTES = { least: 128, most: 2 ** 30 };

/** The wait after a measurement is this many times as long as the measurement took, up to a limit. */
const REST_FACTOR = 5;
const MAX_REST_MS = 5000;

function cannotPause(): UserError {
  return new UserError(
    'A Node.js run that measures retained bytes cannot pause, since V8 would forget the objects that it follows.',
    'Reset it instead, to count only what is allocated from then on.',
  );
}

/** Throws for the options that Node.js cannot honour. */
export function metricFor(options: RecordingOptions): SampledMetric {
  const [, feature] = Object.entries(RUBY_ONLY).find(([name]) => options[name as keyof typeof RUBY_ONLY]) ?? [];
  if (feature) throw new UserError(`${feature} works for Ruby, but not for Node.js.`, 'Run again without it.');
  return options.retained ? 'retainedBytes' : 'bytes';
}

export function chosenIntervalBytes({ HEAPLINE_SAMPLING_INTERVAL: text }: Environment): number | undefined {
  if (!text) return undefined;
  const { least, most } = CHOSEN_INTERVAL_BYTES;
  if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UserError(
    `HEAPLINE_SAMPLING_INTERVAL cannot be "${text}".`,
    `Give a whole number of bytes from ${least} to ${most}.`,
  );
}

export function checkCommand(command: RecordingCommand, metric: SampledMetric): void {
  if (command === 'pause' && metric === 'retainedBytes') throw cannotPause();
  if (command === 'snapshot') {
    throw new UserError(
      `${RUBY_ONLY.heap} works for Ruby, but not for Node.js.`,
      'To see which functions made what stays alive, run with `--retained`.',
    );
  }
}

/** Reading V8's sampler runs a full GC in the program, so a view that polls must not do it too often. */
export class MeasurePace {
  private restUntilMs = 0;

  async run(measure: () => Promise<void>): Promise<void> {
    await delay(Math.max(this.restUntilMs - performance.now(), 0));
    const startMs = performance.now();
    await measure();
    const endMs = performance.now();
    this.restUntilMs = endMs + Math.min((endMs - startMs) * REST_FACTOR, MAX_REST_MS);
  }
}
