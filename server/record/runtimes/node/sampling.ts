import type { SampledMetric } from '../../../formats/v8/sample-profile';

/**
 * The mean distance between samples. A figure has a standard error of about √(interval / figure). A sample costs some 4
 * µs, half of it in reading. A run for retained bytes never reads the samples of dead objects, so it can sample more
 * often.
 */
export const INTERVAL_BYTES: Record<SampledMetric, number> = { bytes: 16_384, retainedBytes: 4096 };

/**
 * A thread's first bytes are sampled closely, so that a small program gets enough samples too. Not for retained bytes:
 * a new interval takes a new sampler, which would forget the live objects.
 */
export const OPENING = { intervalBytes: 1024, untilBytes: 32e6 };

/** For `HeapProfiler.startSampling`. V8 has one sampler a thread, and does not tell which of its samples have died. */
export function samplingParameters(metric: SampledMetric, intervalBytes: number) {
  return {
    samplingInterval: intervalBytes,
    includeObjectsCollectedByMajorGC: metric === 'bytes',
    includeObjectsCollectedByMinorGC: metric === 'bytes',
  };
}

/** The frames whose scripts may need a source map: those in files, outside packages. */
export function inOwnScripts<T extends { url: string }>(frames: T[]): T[] {
  return frames.filter(({ url }) => /^(\/|file:)/.test(url) && !url.includes('/node_modules/'));
}

/**
 * The map that Node holds for a script, as a `data:` URL. Loaders such as tsx leave theirs there.
 * Its text is also sent to attached processes, so it must use nothing from outside itself.
 */
export function cachedMapUrl(module: typeof import('node:module'), url: string): string | undefined {
  const payload = module.findSourceMap(url)?.payload;
  return payload && `data:,${encodeURIComponent(JSON.stringify({ ...payload, sourcesContent: undefined }))}`;
}
