interface MetricInfo {
  unit: 'count' | 'bytes' | 'generations';
  /** How two rows' figures join. */
  combine: 'sum' | 'max';
}

/** Every figure that a row can hold. A profile has the ones that its producer measured. */
export const METRICS = {
  objects: { unit: 'count', combine: 'sum' },
  bytes: { unit: 'bytes', combine: 'sum' },
  retainedObjects: { unit: 'count', combine: 'sum' },
  retainedBytes: { unit: 'bytes', combine: 'sum' },
  /** Bytes that were alive when the process held the most. For a unit's, see query/peaks.ts. */
  peakBytes: { unit: 'bytes', combine: 'sum' },
  /** GC runs survived, over all the row's objects. Divide by `objects` for the mean. */
  ageSum: { unit: 'generations', combine: 'sum' },
  ageMax: { unit: 'generations', combine: 'max' },
  mallocBytes: { unit: 'bytes', combine: 'sum' },
  mallocCalls: { unit: 'count', combine: 'sum' },
  mallocFrees: { unit: 'count', combine: 'sum' },
  mallocLiveBytes: { unit: 'bytes', combine: 'sum' },
  /** Bytes that were live when the process's live malloc bytes peaked. */
  mallocPeakBytes: { unit: 'bytes', combine: 'sum' },
  /** GC runs between malloc and free, over the freed blocks. Divide by `mallocFrees` for the mean. */
  mallocLifespanSum: { unit: 'generations', combine: 'sum' },
  mallocLifespanMax: { unit: 'generations', combine: 'max' },
} as const satisfies Record<string, MetricInfo>;

export type Metric = keyof typeof METRICS;

export const METRIC_NAMES = Object.keys(METRICS) as Metric[];

/** Whether more calls make more of it, so that it has a mean per call. A maximum or a peak does not. */
export const growsWithCalls = (metric: Metric) => METRICS[metric].combine === 'sum' && metric !== 'peakBytes';

/** A metric that was not measured is absent, never zero. */
export type Figures = Partial<Record<Metric, number>>;
