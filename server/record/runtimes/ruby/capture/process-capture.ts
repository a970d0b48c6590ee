import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import { Table } from './table';

/** HL_CAPTURE_VERSION. The layouts here are those of native/ext/heapline/capture/header.h. */
export const CAPTURE_VERSION = 2;

export const PROBLEMS = {
  limit: 1,
  noSpace: 2,
  ractor: 4,
  lostFrees: 8,
  publicStacks: 16,
  snapshot: 32,
  noMemory: 64,
  noDescriptors: 128,
  noAccess: 256,
  deepStack: 512,
  zjit: 1024,
} as const;

export const COUNTED_COMMANDS = ['reset', 'measure', 'collect', 'snapshot'] as const;
export type CountedCommand = (typeof COUNTED_COMMANDS)[number];

const HEADER_WORDS = 120;
/** A file that marks a process's folder as belonging to an earlier start of the command. */
const SET_ASIDE = 'set-aside';
const STATES = ['running', 'settled', 'daemonized'] as const;

/** The header of one process's capture. */
export interface ProcessCapture {
  dir: string;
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
  /** The CPU time of the last measuring. */
  measuringMs: number;
}

/** The children of a process that gave up root have theirs inside its own. */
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
    // Reading its header says what is wrong with it.
    return [];
  }
}

export function checkCaptureVersion(version: number, dir: string): void {
  if (version === CAPTURE_VERSION) return;
  throw new UserError(
    `The capture in ${dir} is from another release of Heapline.`,
    'Use the same release on both sides.',
  );
}

function readHeader(dir: string): ProcessCapture | undefined {
  let table: Table;
  try {
    table = new Table(dir, 'header', HEADER_WORDS);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  if (table.count === 0) return undefined;
  checkCaptureVersion(table.int(0, 0), dir);
  const text = (start: number, size: number) => table.bytes.toString('utf8', start, start + size).split('\0')[0]!;
  return {
    dir,
    pid: table.int(0, 1),
    parentPid: table.int(0, 2),
    state: STATES[table.int(0, 3)] ?? 'running',
    problems: table.int(0, 4),
    snapshotProblem: table.int(0, 118),
    served: { reset: table.int(0, 6), measure: table.int(0, 7), collect: table.int(0, 8), snapshot: table.int(0, 9) },
    startedMs: table.uint64(0, 10),
    heartbeatMs: table.uint64(0, 12),
    missedObjects: table.uint64(0, 14),
    checksEveryStack: table.int(0, 5) !== 0,
    checkedStacks: table.uint64(0, 16),
    mismatchedStacks: table.uint64(0, 18),
    title: text(80, 256),
    description: text(336, 128),
    measuringMs: table.uint64(0, 116) / 1000,
  };
}

/** The processes whose captures are ready to read, oldest first. */
export function listCaptures(captureDir: string): ProcessCapture[] {
  const captures = processFolders(captureDir)
    .filter((dir) => !existsSync(path.join(dir, SET_ASIDE)))
    .flatMap((dir) => readHeader(dir) ?? []);
  return captures.sort((a, b) => a.startedMs - b.startedMs || a.pid - b.pid);
}

/** Hides from every reader the processes that started before this time. They may still be writing, so they stay. */
export function setAsideBefore(captureDir: string, epochMs: number): void {
  for (const { dir, startedMs } of listCaptures(captureDir))
    if (startedMs < epochMs) writeFileSync(path.join(dir, SET_ASIDE), '');
}
