import type { ProfileBuilder } from '../../../../model/profile/builder';
import type { ProcessMalloc } from '../../../../model/profile/malloc-section';
import { METRIC_NAMES, type Figures } from '../../../../model/profile/metrics';
import { MALLOC_CLASS, NONE, type Warning } from '../../../../model/profile/model';
import { ElfSymbols } from './elf-symbols';
import { HL_NONE, MALLOC_CALLER as CALLER, MALLOC_ROW as ROW, MALLOC_SUMMARY as SUMMARY } from './layout';
import { MALLOC_REASONS, MALLOC_STATUSES } from './layout';
import { mallocUnavailable } from './malloc-unavailable';
import type { ProcessCapture } from './process-capture';
import { Table } from './table';
import type { WholeStacks } from './volume';

export const MALLOC_METRICS = METRIC_NAMES.filter((metric) => metric.startsWith('malloc'));

/** For each reason, the name of the frame that is shown as the parent of a native caller. */
const REASONS: Record<(typeof MALLOC_REASONS)[number], string> = {
  atRubyLine: '',
  withoutGvl: '(without the GVL)',
  inGc: '(garbage collector)',
  inLoader: '(dynamic loader)',
  noRubyLine: '(no Ruby line)',
  forHeapPage: '(heap pages)',
};

const OBSTACLES: Record<(typeof MALLOC_STATUSES)[number], string | undefined> = {
  tracking: undefined,
  notPreloaded:
    'it started without the preload library. Make sure that whatever starts it keeps LD_PRELOAD, or adds to its end',
  bypassed:
    "another allocator stands in front of Heapline's. Link Ruby to it as a shared library, or put it last in LD_PRELOAD",
  unsupported: 'its threads cannot be followed on this system. malloc tracking needs Linux with /proc',
  noSpace: 'its capture could not grow. Free some space, or set TMPDIR to another disk',
};

function readSummary(dir: string): Table | undefined {
  try {
    const summary = new Table(dir, 'malloc', SUMMARY.words);
    return summary.count > 0 ? summary : undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

export function tracksMalloc(dir: string): boolean {
  return readSummary(dir)?.int(0, SUMMARY.status) === 0;
}

/** Why a process that should have tracked malloc did not. */
export function mallocWarningsOf({ dir, title }: ProcessCapture): Warning[] {
  const obstacle = OBSTACLES[MALLOC_STATUSES[readSummary(dir)?.int(0, SUMMARY.status) ?? 0] ?? 'tracking'];
  return obstacle ? [mallocUnavailable(` in \`${title}\`: ${obstacle}.`)] : [];
}

type MallocAdder = (builder: ProfileBuilder, process: number, places: WholeStacks) => ProcessMalloc;

/** Reads the malloc files of a run's processes, as often as asked. */
export class MallocReader {
  private readonly libraries = new Map<string, ElfSymbols | undefined>();
  private readonly symbols = new Map<string, string>();

  /**
   * Copies a process's malloc counters, and returns a function that adds them to a profile; undefined if there are
   * none. Read the volume after this call, so that it has every stack that the counters refer to.
   */
  read(dir: string): MallocAdder | undefined {
    if (!tracksMalloc(dir)) return undefined;
    const rows = new Table(dir, 'malloc-rows', ROW.words);
    const callers = new Table(dir, 'malloc-callers', CALLER.words);
    const summary = readSummary(dir)!;
    const total = (field: number) => summary.uint64(0, field);

    return (builder, process, { stacks, contextOf, stackIn }) => {
      for (let row = 0; row < rows.count; row++) {
        if (rows.uint64(row, ROW.calls) === 0) continue;
        const caller = rows.int(row, ROW.caller);
        const stack =
          caller === HL_NONE
            ? stackIn(rows.int(row, ROW.context), stacks.stack(rows.int(row, ROW.stack)))
            : this.nativeStack(
                builder,
                callers,
                caller,
                REASONS[MALLOC_REASONS[rows.int(row, ROW.reason)] ?? 'atRubyLine'],
              );
        builder.add(
          process,
          stack,
          builder.class(MALLOC_CLASS),
          figuresOf(rows, row, total(SUMMARY.peakBytes)),
          contextOf(rows.int(row, ROW.context)),
        );
      }
      const heapPagesLive = Math.max(total(SUMMARY.pagesAllocated) - total(SUMMARY.pagesFreed), 0);
      return {
        process,
        heapPagesAllocated: total(SUMMARY.pagesAllocated),
        heapPagesFreed: total(SUMMARY.pagesFreed),
        heapPagesLive,
        heapPagesLiveBytes: heapPagesLive * total(SUMMARY.pageBytes),
        startupBytes: total(SUMMARY.startupBytes),
        startupCalls: total(SUMMARY.startupCalls),
      };
    };
  }

  private nativeStack(builder: ProfileBuilder, callers: Table, caller: number, reason: string): number {
    const path = callers.text(caller, CALLER.path, CALLER.words);
    const symbol = path
      ? this.symbol(path, callers.uint64(caller, CALLER.fileBytes), callers.uint64(caller, CALLER.fileOffset))
      : '(unknown)';
    // Add the reason to a bare address, which alone would tell the user too little.
    const method = symbol.startsWith('0x') ? `${symbol} ${reason}` : symbol;
    const file = builder.file({ path: path || '(no library)', kind: 'native' });
    const parent = builder.stack(NONE, builder.frame({ file: NONE, line: 0, method: reason, firstLine: 0 }));
    return builder.stack(parent, builder.frame({ file, line: 0, method, firstLine: 0 }));
  }

  private symbol(path: string, fileBytes: number, fileOffset: number): string {
    const library = `${fileBytes} ${path}`;
    const key = `${fileOffset} ${library}`;
    if (!this.libraries.has(library)) this.libraries.set(library, ElfSymbols.open(path, fileBytes));
    if (!this.symbols.has(key))
      this.symbols.set(key, this.libraries.get(library)?.nameAt(fileOffset) ?? `0x${fileOffset.toString(16)}`);
    return this.symbols.get(key)!;
  }
}

function figuresOf(rows: Table, row: number, peakBytes: number): Figures {
  const field = (offset: number) => rows.uint64(row, offset);
  return {
    mallocBytes: field(ROW.bytes),
    mallocCalls: field(ROW.calls),
    mallocFrees: field(ROW.frees),
    mallocLiveBytes: field(ROW.liveBytes),
    // A row that has not changed since the peak still holds what it held then.
    mallocPeakBytes: field(field(ROW.peakSeen) === peakBytes ? ROW.bytesAtPeak : ROW.liveBytes),
    mallocLifespanSum: field(ROW.lifespanSum),
    mallocLifespanMax: rows.int(row, ROW.lifespanMax),
  };
}
