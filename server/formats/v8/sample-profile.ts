import { formatBytes } from '../../base/text/numbers';
import { ProfileBuilder } from '../../model/profile/builder';
import {
  NONE,
  UNKNOWN_CLASS,
  type Frame,
  type Profile,
  type RunInfo,
  type SourceFile,
} from '../../model/profile/model';
import { pathBelow } from '../../model/query/own-code';
import { realPath } from '../../model/source/path-map';
import { readSource } from '../../model/source/source-text';
import { Locator, type ScriptFacts } from './locator';
import type { CallFrame, SampleTable } from './sample-tree';
import { isModule, isUnloaded, TOP_LEVEL } from './scripts';

/** One sampler measures one of these, never both. */
export type SampledMetric = 'bytes' | 'retainedBytes';

/** What one thread's sampler found. */
export interface Sampled {
  samples: SampleTable;
  /** The longest mean distance between samples, where known. */
  intervalBytes?: number;
  scripts?: ScriptFacts;
  /** When the program ran, where known. A source that was edited later says nothing about its build. */
  ranAtMs?: number;
}

/** The inspector keeps this many frames of a stack, the innermost ones. */
const MAX_DEPTH = 128;
/** Less than either is within the noise of sampling, and not worth a warning. */
const NOTABLE = { share: 0.01, bytes: 100_000 };

/** The text decides and not the samples, so that two runs of one file agree. */
function startsWithFunction({ path, kind, gem }: SourceFile): boolean {
  const [firstLine = ''] = (gem || kind !== 'source' ? '' : (readSource(path) ?? '')).split('\n', 1);
  return /\b(function|class)\b|=>|\)\s*\{/.test(firstLine.replace(/\/[/*].*/, ''));
}

/** Turns V8's samples into the profile model. */
export class SampleProfile {
  readonly builder: ProfileBuilder;
  private readonly bytes = { total: 0, unloaded: 0, tooDeep: 0 };
  private readonly staleSources = new Set<string>();
  private intervalBytes = 0;

  constructor(private readonly metric: SampledMetric) {
    this.builder = new ProfileBuilder([metric]);
  }

  add(process: number, { samples: table, intervalBytes = 0, scripts, ranAtMs }: Sampled): void {
    const { builder, metric } = this;
    this.intervalBytes = Math.max(this.intervalBytes, intervalBytes);
    const locator = new Locator(scripts, ranAtMs);
    const klass = builder.class(UNKNOWN_CLASS);
    const frames = table.frames.map((frame) => builder.frame(this.frameOf(frame, locator)));
    const addRow = (stack: number, bytes: number) => {
      this.bytes.total += bytes;
      if (bytes > 0) builder.add(process, stack, klass, { [metric]: bytes });
    };

    addRow(NONE, table.rootBytes);
    const [stacks, depths]: [number[], number[]] = [[], []];
    for (const [node, parent] of table.parent.entries()) {
      const [frame, bytes] = [table.frame[node]!, table.bytes[node]!];
      stacks[node] = builder.stack(stacks[parent] ?? NONE, frames[frame]!);
      depths[node] = (depths[parent] ?? 0) + 1;
      addRow(stacks[node], bytes);
      if (isUnloaded(table.frames[frame]!)) this.bytes.unloaded += bytes;
      if (depths[node] === MAX_DEPTH) this.bytes.tooDeep += bytes;
    }

    for (const source of locator.stale) this.staleSources.add(source);
    const [unmapped] = locator.unmapped;
    if (unmapped) {
      const message = `${unmapped} was compiled without a source map, so its functions have no lines. Turn source maps on in its loader.`;
      builder.warn({ code: 'no-source-map', message, incomplete: false });
    }
  }

  build(run: Pick<RunInfo, 'producer' | 'root' | 'command'> & Partial<RunInfo>): Profile {
    const { total, unloaded, tooDeep } = this.bytes;
    const notableBytes = Math.max(total * NOTABLE.share, NOTABLE.bytes);
    const [stale, ...alsoStale] = [...this.staleSources].map((file) => pathBelow(run.root, realPath(file)) ?? file);
    if (stale) {
      const files = alsoStale.length > 0 ? `${stale} and ${alsoStale.length} more were` : `${stale} was`;
      const message = `The old build ran: ${files} edited after it was made. Figures from edited files have no lines. Build, and profile again.`;
      this.builder.warn({ code: 'stale-build', message, incomplete: false });
    }
    if (unloaded > notableBytes) {
      const message = `About ${formatBytes(unloaded)} is from scripts that V8 had unloaded, so it has function names but no files.`;
      this.builder.warn({ code: 'unloaded-scripts', message, incomplete: false });
    }
    if (tooDeep > notableBytes) {
      const message = `About ${formatBytes(tooDeep)} is from stacks deeper than ${MAX_DEPTH} calls, whose outer callers V8 leaves out.`;
      this.builder.warn({ code: 'deep-stacks', message, incomplete: false });
    }
    const sampling = this.intervalBytes > 0 && { samplingIntervalBytes: this.intervalBytes };
    return this.builder.build({ runtime: 'node', precision: 'estimate', granularity: 'function', ...sampling, ...run });
  }

  private frameOf(frame: CallFrame, locator: Locator): Frame {
    const { functionName } = frame;
    const place = locator.locate(frame);
    // A longer name is not a minifier's, and says more than the map's: `get total`, `exports.load`.
    const name = functionName.length <= 2 ? (place?.name ?? functionName) : functionName;
    const method = name || (isModule(frame) ? TOP_LEVEL : '(anonymous)');
    // The top level leaves line 1 to a function that starts there, whose figures and name it would otherwise take.
    const line = !place || (method === TOP_LEVEL && startsWithFunction(place.file)) ? 0 : place.line;
    const file = place ? this.builder.file(place.file) : NONE;
    return { file, line, firstLine: line, method };
  }
}
