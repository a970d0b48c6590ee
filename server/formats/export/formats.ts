import type { ExportFormat } from '../../protocol/export';

/** The formats that a profile can be written in. The first ending of each is the one to suggest. */
export const EXPORT_FORMATS = {
  pprof: { endings: ['.pb.gz', '.pprof'], readers: 'go tool pprof, Pyroscope and Parca', holdsOneMetric: false },
  speedscope: { endings: ['.speedscope.json'], readers: 'speedscope', holdsOneMetric: false },
  folded: { endings: ['.folded', '.collapsed'], readers: 'flamegraph.pl and inferno', holdsOneMetric: true },
  heapprofile: { endings: ['.heapprofile'], readers: 'Chrome DevTools and VS Code', holdsOneMetric: true },
} as const satisfies Record<ExportFormat, unknown>;

export const EXPORT_FORMAT_NAMES = Object.keys(EXPORT_FORMATS) as ExportFormat[];

export function formatByEnding(file: string): ExportFormat | undefined {
  return EXPORT_FORMAT_NAMES.find((name) => EXPORT_FORMATS[name].endings.some((ending) => file.endsWith(ending)));
}
