import { formatBytes, formatCount, formatInteger } from '../../server/base/text/numbers';
import type { CollectionKind, TimelineView } from '../../server/protocol/timeline';
import type { ChartSpec, Line } from './chart';

export function formatMs(ms: number): string {
  return `${ms < 100 ? Number(ms.toPrecision(2)) : formatInteger(ms)} ms`;
}

/** A limit further above the peak than this would flatten the line, and the caption states it anyway. */
const FARTHEST_LIMIT = 10;

function limitLine({ samples, memory }: TimelineView): (number | null)[] {
  const limit = memory?.limitBytes ?? Infinity;
  const isNear = samples.rssBytes.some((bytes) => (bytes ?? 0) * FARTHEST_LIMIT >= limit);
  return samples.seconds.map(() => (isNear ? limit : null));
}

function gcRuns(label: string, color: Line['color'], kind: CollectionKind): Line {
  return {
    label,
    color,
    shape: 'bars',
    values: ({ collections }) => collections.durationMs.map((ms, at) => (collections.kind[at] === kind ? ms : null)),
    detail: ({ collections }, at) => (kind === 'heapline' ? undefined : collections.cause[at]),
  };
}

const sampled = { seconds: ({ samples }: TimelineView) => samples.seconds, format: formatCount };

export const CHARTS: ChartSpec[] = [
  {
    ...sampled,
    title: 'Live objects',
    lines: [
      { label: 'With garbage', color: '--blue', shape: 'area', values: ({ samples }) => samples.liveObjects },
      { label: 'After the last GC', color: '--orange', values: ({ samples }) => samples.survivingObjects },
    ],
  },
  {
    ...sampled,
    title: 'Allocation rate',
    lines: [
      { label: 'Objects a second', color: '--green', shape: 'steps', values: (it) => it.samples.allocationsPerSecond },
    ],
  },
  {
    ...sampled,
    title: 'Heap',
    lines: [
      { label: 'Slots', color: '--blue', shape: 'area', values: ({ samples }) => samples.heapSlots },
      {
        label: 'Pages (right)',
        color: '--orange',
        shape: 'dashed',
        isSecondary: true,
        values: (it) => it.samples.heapPages,
      },
    ],
  },
  {
    ...sampled,
    title: 'Resident memory',
    format: formatBytes,
    caption: ({ memory }) => memory?.text ?? 'not measured on this system',
    lines: [
      { label: 'RSS', color: '--purple', shape: 'area', values: ({ samples }) => samples.rssBytes },
      { label: 'Limit', color: '--red', shape: 'dashed', values: limitLine },
    ],
  },
  {
    title: 'GC runs',
    seconds: ({ collections }) => collections.seconds,
    format: formatMs,
    caption: ({ collections }) => (collections.seconds.length > 0 ? 'CPU time of each' : 'none'),
    lines: [
      gcRuns('Minor', '--blue', 'minor'),
      gcRuns('Major', '--red', 'major'),
      gcRuns('By Heapline', '--muted', 'heapline'),
    ],
  },
];
