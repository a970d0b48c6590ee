import type { EventCount } from './events';
import type { Metric } from './metrics';
import type { Context, Unit, WorstCall } from './units';

/** The index that stands for no file, no parent or the empty stack. */
export const NONE = -1;

/** The class of VM-internal and hidden objects. */
export const INTERNAL_CLASS = '(internal)';
/** The class of rows that count C allocations. */
export const MALLOC_CLASS = '(malloc)';
/** The class of rows from a producer that records none. */
export const UNKNOWN_CLASS = '(unknown)';

export interface SourceFile {
  /** Absolute and free of symlinks on the machine that recorded it, for a `source`; otherwise a label. */
  path: string;
  /** `internal` is the runtime's own code, `eval` has no file, `native` is a shared library. */
  kind: 'source' | 'internal' | 'eval' | 'native';
  /** The gem or npm package that holds the file, or `stdlib`. */
  gem?: string;
  /** A hash of each line as it was during the run, to follow later edits without storing the text. */
  lineHashes?: number[];
  /** Where the program ran more than one text of the file: the hashes of each, oldest first. */
  versions?: number[][];
  /** The 1-based line from which the file changed while it ran, so that its figures cannot be placed. */
  unsureFromLine?: number;
}

export interface Frame {
  /** An index into `files`, or NONE for a C method. */
  file: number;
  /** 1-based; 0 where there is none. */
  line: number;
  /** Such as `User#name`, `Array#map` or `block in User.load`. */
  method: string;
  /** The 1-based line on which the method or block starts; 0 where unknown. */
  firstLine: number;
  /**
   * In a file with `versions`: the one that ran, or NONE if unknown, and the frame's lines there. Its own lines are
   * then those of the file's `lineHashes`, and 0 where that text lacks them.
   */
  ran?: { version: number; line: number; firstLine: number };
}

/** Stacks as a prefix tree. A stack is the index of its innermost node, and a parent precedes its children. */
export interface StackTable {
  parent: Int32Array;
  frame: Int32Array;
}

/** Rows by process, stack, class and context, in columns of equal length. Equal rows add up. */
export interface RowTable {
  process: Int32Array;
  stack: Int32Array;
  class: Int32Array;
  /** Present if the profile has contexts. */
  context?: Int32Array;
  figures: Partial<Record<Metric, Float64Array>>;
  /**
   * In a folded profile: the allocations of the contexts that are `withoutTest` once more, by test, process and own
   * line. Read them through query/tests-apart.ts.
   */
  ofTests?: RowTable;
}

export interface ProcessInfo {
  pid: number;
  parentPid?: number;
  /** The program's name, such as `$0`. */
  title: string;
  /** Such as `ruby 3.4.9 +YJIT`. */
  runtimeVersion?: string;
  host?: string;
}

export interface Warning {
  /** Stable and kebab-case, for programs. */
  code: string;
  message: string;
  /** True where something was missed. A profile is complete when no warning says so. */
  incomplete: boolean;
}

export interface UncaughtException {
  class: string;
  /**
   * For a `SystemExit`: the class of the exception that led to it, which was being handled or had failed a test. The
   * message and the line are then that exception's.
   */
  cause?: string;
  /** The first test that failed. */
  test?: string;
  /** The Ruby that ran, where another might not have failed. `wanted` is the project's version, if that differs. */
  ruby?: { version: string; folder?: string; wanted?: string };
  /** Its first line. It may hold the program's data, so it is never saved. */
  message?: string;
  /** The own line at fault, usually the innermost of its backtrace: a path as in `files`, and a 1-based line. */
  file?: string;
  line?: number;
}

export interface RunInfo {
  runtime: 'ruby' | 'node';
  /** `heapline`, or the tool whose file was imported. */
  producer: string;
  /** `estimate`: the figures are scaled up from samples. */
  precision: 'exact' | 'estimate';
  /** For an estimate of bytes: the mean distance between samples, or the longest if it varied. */
  samplingIntervalBytes?: number;
  /** `function`: a frame's line is its function's first line, and the figure is for the whole function. */
  granularity: 'line' | 'function';
  /** The folder of own code on the machine that recorded it; empty where unknown. */
  root: string;
  command: string[];
  cwd?: string;
  /** ISO 8601. */
  startedAt?: string;
  durationMs?: number;
  exitStatus?: number;
  /** Ctrl-C, SIGTERM or the editor's Stop asked the program to end. */
  stopped?: boolean;
  /** A command paused, resumed or reset the recording, so it covers a stretch that no other run repeats. */
  steered?: boolean;
  /** What ended the command's own process. */
  exception?: UncaughtException;
  /** Launch options that change the figures, such as `RUBY_GC_*` variables. */
  options?: Record<string, string | number | boolean>;
}

/** What every runtime and importer produces and every query reads. Treat it as immutable. */
export interface Profile {
  run: RunInfo;
  warnings: Warning[];
  processes: ProcessInfo[];
  files: SourceFile[];
  frames: Frame[];
  classes: string[];
  stacks: StackTable;
  rows: RowTable;
  /** These three are absent where the producer knew no units or phases. */
  contexts?: Context[];
  units?: Unit[];
  events?: EventCount[];
  /** Absent where there are none. */
  worstCalls?: WorstCall[];
  /** Optional JSON parts by name. Each is declared, and checked on reading, by the feature that owns it. */
  sections: Record<string, unknown>;
}

export function isComplete(profile: Profile): boolean {
  return !profile.warnings.some((warning) => warning.incomplete);
}
