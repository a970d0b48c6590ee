import type { SampledMetric } from './sample-profile';

/** The mean distance between samples. A function's figure has a standard error of about √(interval / figure). */
export const SAMPLING_INTERVAL_BYTES = 16_384;

/** For `HeapProfiler.startSampling`. V8 has one sampler a thread, and does not tell which of its samples have died. */
export function samplingParameters(metric: SampledMetric) {
  return {
    samplingInterval: SAMPLING_INTERVAL_BYTES,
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
