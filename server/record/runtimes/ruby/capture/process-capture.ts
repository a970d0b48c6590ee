import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import { CAPTURE_VERSION, COUNTED_COMMANDS, HEADER, STATES, type CountedCommand } from './layout';
import { parseFailures, type MissingEvidence } from './missing-evidence';
import { Table } from './table';

/**
 * Version 2 has other tables of units, one volume, measurements within its rows, and a header that ends before
 * `stacksLimit`.
 */
export const OLDEST_CAPTURE_VERSION = 2;

/** A file that marks a process's folder as belonging to an earlier start of the command. */
const SET_ASIDE = 'set-aside';

/** The header of one process's capture. */
export interface ProcessCapture {
  dir: string;
  version: number;
  pid: number;
  parentPid: number;
  state: (typeof STATES)[number];
  problems: number;
  /** The one of PROBLEMS that stopped a snapshot. */
  snapshotProblem: number;
  served: Record<CountedCommand, number>;
  startedMs: number;
  /** 0 while the process has no agent thread. */
  heartbeatMs: number;
  missedObjects: number;
  checksEveryStack: boolean;
  checkedStacks: number;
  mismatchedStacks: number;
  title: string;
  description: string;
  /** The CPU time that the last measuring of live objects took. */
  measuringMs: number;
  /** HEAPLINE_MAX_STACKS, as the process has it. */
  stacksLimit: number;
  /** These five are as in `hl_volume_counts` (native/ext/heapline/capture/header.h). */
  latestVolume: number;
  firstVolume: number;
  sealedRows: number;
  sealedNodes: number;
  carriedRows: number;
  countsQueries: boolean;
  missingEvidence: MissingEvidence[];
}

/** The folders of all processes. The children of a process that gave up root have their folders inside its folder. */
export function processFolders(captureDir: string): string[] {
  return readdirSync(captureDir, { withFileTypes: true })
    .filter((entry) => entry.name.startsWith('process-') && entry.isDirectory())
    .map(({ name }) => path.join(captureDir, name))
    .flatMap((dir) => [dir, ...nestedFolders(dir)]);
}

function nestedFolders(dir: string): string[] {
  try {
    return processFolders(dir);
  } catch {
    // Ignore the error here, because reading the folder's header will report it.
    return [];
  }
}

export function checkCaptureVersion(version: number, dir: string): void {
  if (version >= OLDEST_CAPTURE_VERSION && version <= CAPTURE_VERSION) return;
  throw new UserError(
    `The capture in ${dir} is from another release of Heapline.`,
    'Use the same release on both sides.',
  );
}

function readHeader(dir: string): ProcessCapture | undefined {
  let table: Table;
  try {
    table = new Table(dir, 'header', HEADER.stacksLimit);
    const isCurrent = table.count > 0 && table.int(0, HEADER.version) === CAPTURE_VERSION;
    if (isCurrent) table = new Table(dir, 'header', HEADER.words);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  if (table.count === 0) return undefined;
  const int = (field: keyof typeof HEADER) => table.unsigned[HEADER[field]] ?? 0;
  const uint64 = (field: keyof typeof HEADER) => table.uint64(0, HEADER[field]);
  checkCaptureVersion(int('version'), dir);
  const served = COUNTED_COMMANDS.map((command, index) => [command, table.int(0, HEADER.served + index)]);
  const missingEvidence = parseFailures(
    int('version') === CAPTURE_VERSION ? table.text(0, HEADER.failures, HEADER.words) : '',
  );
  return {
    dir,
    version: int('version'),
    pid: int('pid'),
    parentPid: int('parentPid'),
    state: STATES[int('state')] ?? 'running',
    problems: int('problems'),
    snapshotProblem: int('snapshotProblem'),
    served: Object.fromEntries(served),
    startedMs: uint64('startedMs'),
    heartbeatMs: uint64('heartbeatMs'),
    missedObjects: uint64('missedObjects'),
    checksEveryStack: int('checksEveryStack') !== 0,
    checkedStacks: uint64('checkedStacks'),
    mismatchedStacks: uint64('mismatchedStacks'),
    title: table.text(0, HEADER.title, HEADER.description),
    description: table.text(0, HEADER.description, HEADER.measuringUs),
    measuringMs: uint64('measuringUs') / 1000,
    stacksLimit: int('stacksLimit') || Infinity,
    latestVolume: int('latestVolume'),
    firstVolume: int('firstVolume'),
    sealedRows: int('sealedRows'),
    sealedNodes: int('sealedNodes'),
    carriedRows: int('carriedRows'),
    countsQueries: int('countsQueries') !== 0,
    missingEvidence,
  };
}

/** The processes whose captures are ready to read, oldest first. */
export function listCaptures(captureDir: string): ProcessCapture[] {
  const captures = processFolders(captureDir)
    .filter((dir) => !existsSync(path.join(dir, SET_ASIDE)))
    .flatMap((dir) => readHeader(dir) ?? []);
  return captures.sort((a, b) => a.startedMs - b.startedMs || a.pid - b.pid);
}

/**
 * Hides the processes that started before this time from every reader. Their folders are not deleted, because they may
 * still be writing.
 */
export function setAsideBefore(captureDir: string, epochMs: number): void {
  for (const { dir, startedMs } of listCaptures(captureDir))
    if (startedMs < epochMs) writeFileSync(path.join(dir, SET_ASIDE), '');
}
