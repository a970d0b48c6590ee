// The layout of a capture, as the tracker's C declares it in native/ext/heapline/. A structure gives the offset of each
// field in 32-bit words, and its own size as `words`. test/native/layout.test.ts checks all of this against the C.

/** HL_CAPTURE_VERSION. */
export const CAPTURE_VERSION = 3;

export const TABLE_HEAD_BYTES = 64;

/** The tracker's HL_NONE, read as a signed word. */
export const HL_NONE = -1;

export const HEADER = {
  version: 0,
  pid: 1,
  parentPid: 2,
  state: 3,
  problems: 4,
  checksEveryStack: 5,
  served: 6,
  startedMs: 10,
  heartbeatMs: 12,
  missedObjects: 14,
  checkedStacks: 16,
  mismatchedStacks: 18,
  title: 20,
  description: 84,
  measuringUs: 116,
  snapshotProblem: 118,
  stacksLimit: 119,
  latestVolume: 120,
  firstVolume: 121,
  sealedRows: 122,
  sealedNodes: 123,
  carriedRows: 124,
  countsQueries: 125,
  failures: 126,
  words: 382,
};

export const STATES = ['running', 'settled', 'daemonized'] as const;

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
  folded: 2048,
  notDeep: 4096,
} as const;

/** In the order of their counters in `HEADER.served` and `CONTROL.asked`. */
export const COUNTED_COMMANDS = ['reset', 'measure', 'collect', 'snapshot'] as const;
export type CountedCommand = (typeof COUNTED_COMMANDS)[number];

export const CONTROL = {
  version: 0,
  options: 1,
  changeStamp: 2,
  paused: 3,
  pauseChanges: 4,
  asked: 5,
  failedProcesses: 9,
  failureCauses: 10,
  words: 11,
};
export const CONTROL_FILE_BYTES = 256;
export const OPTION_BITS = {
  live: 1,
  heap: 2,
  heapStrings: 4,
  disableGc: 8,
  malloc: 16,
  reportGets: 32,
  deep: 64,
} as const;

/** A name's number is the word at which it starts. Its bytes follow these fields. */
export const NAME = { length: 0, encoding: 1, words: 2 };

export const NODE = { parent: 0, frame: 1, words: 2 };

export const FRAME = {
  path: 0,
  cwd: 1,
  label: 2,
  owner: 3,
  flags: 4,
  line: 5,
  firstLine: 6,
  sourcePlusOne: 7,
  words: 8,
};
export const FRAME_FLAGS = {
  isSingleton: 1,
  isEval: 2,
  isHandler: 4,
  isUnsure: 8,
  hasAddedLine: 16,
  isFolded: 32,
} as const;
export const LINE_UNKNOWN = -(2 ** 31);

export const CLASS = { name: 0, flags: 1, words: 4 };
/** Masks for the fields that share the word `CLASS.flags`. */
export const CLASS_FLAGS = { isAnonymous: 0xffff, diedAsSlot: 0xff0000, livesAsSlot: 0xff000000 } as const;

export const ROW = {
  stack: 0,
  class: 1,
  tag: 2,
  context: 3,
  ageMax: 4,
  measurement: 5,
  allocated: 6,
  freed: 8,
  freedBytes: 10,
  freedAgeSum: 12,
  words: 14,
};
export const TAG_UNLISTED = 2 ** 31;
export const STACK_CARRIED = 2 ** 31;

export const MEASUREMENT = {
  objects: 0,
  bytes: 2,
  ageSum: 4,
  filledBytes: 6,
  allocatedThen: 8,
  bytesThen: 10,
  peakBytes: 12,
  words: 16,
};

export const UNIT = { kind: 0, name: 1, path: 2, line: 3, words: 18 };

/** Masks for the fields that share the word `flags` of `PATH` and `CALL_TOTALS`. */
export const GROUP_FLAGS = { isFirst: 0xff, isCut: 0xff00, outcome: 0xff0000, status: 0xff000000 } as const;
export const OUTCOMES = { succeeded: 0, failed: 1, skipped: 2 };

export const PATH = {
  parent: 0,
  unit: 1,
  format: 2,
  version: 3,
  flags: 4,
  origin: 5,
  field: 6,
  isRunningCall: 8,
  words: 9,
};
export const ORIGIN = { stack: 0, outer: 1, words: 2 };
/** Masks for the fields that share the word `sizeClass` of `CALL_TOTALS`. */
export const TOTALS_KEY = { sizeClass: 0xffff, url: 0xffff0000 } as const;
export const CALL_TOTALS = {
  outerPath: 0,
  unit: 1,
  format: 2,
  version: 3,
  flags: 4,
  sizeClass: 5,
  calls: 6,
  newestId: 8,
  objects: 10,
  queries: 12,
  cachedQueries: 14,
  cpuUs: 16,
  gcUs: 18,
  queryUs: 20,
  elapsedUs: 22,
  elapsedSquares: 24,
  ceilingSum: 28,
  measuredPeaks: 30,
  measuredPeakSum: 32,
  mostObjects: 34,
  mostPeakBytes: 50,
  mostCeilingBytes: 52,
  words: 58,
};

export const WORST_CALL = {
  unit: 0,
  format: 1,
  version: 2,
  flags: 3,
  isRunning: 4,
  holdingCount: 5,
  startedMs: 6,
  durationMs: 8,
  peakBytes: 10,
  ceilingBytes: 12,
  grownBytes: 14,
  path: 16,
  holdings: 48,
  words: 4144,
};
export const HOLDING = { stack: 0, class: 1, origin: 2, size: 3, words: 4 };
/** The unit of a holding's size. */
export const HOLDING_WORD_BYTES = 8;

/** The fields of `hl_account_sample`, which are all doubles. The last three lists have one for each kind of object. */
export const ACCOUNT_FIELDS = [
  ...(['timeUs', 'allocated', 'peak', 'ceiling', 'resident', 'tracker', 'hasRegions', 'files', 'jitCode'] as const),
  ...(['stacks', 'arenas', 'threadArenas', 'other', 'privatePages', 'trackerPrivate', 'mostResident'] as const),
  ...(['mostProgramResident', 'mostProgramPrivate', 'copied', 'allocator', 'mallocUsed', 'mallocFree'] as const),
  ...(['mallocMapped', 'trackerMalloc', 'jitMalloc', 'mostArenas', 'heapPages'] as const),
];
export const ACCOUNT_LISTS = ['slots', 'buffers', 'absent'] as const;
export const OBJECT_KINDS = ['fromWork', 'fromLoading', 'unrecorded', 'garbage'] as const;
export const ALLOCATORS = ['otherAllocator', 'glibc', 'jemalloc'] as const;

export const EVENT = {
  stack: 0,
  path: 1,
  json: 2,
  subjectStack: 3,
  subjectOrigin: 4,
  count: 6,
  amount: 8,
  calls: 10,
  most: 12,
  words: 14,
};

export const MALLOC_SUMMARY = {
  status: 0,
  peakBytes: 6,
  pagesAllocated: 8,
  pagesFreed: 10,
  pageBytes: 12,
  startupBytes: 14,
  startupCalls: 16,
  words: 18,
};
export const MALLOC_STATUSES = ['tracking', 'notPreloaded', 'bypassed', 'unsupported', 'noSpace'] as const;

export const MALLOC_ROW = {
  stack: 0,
  caller: 1,
  reason: 2,
  lifespanMax: 3,
  bytes: 4,
  calls: 6,
  frees: 8,
  liveBytes: 10,
  lifespanSum: 12,
  bytesAtPeak: 14,
  peakSeen: 16,
  context: 18,
  words: 20,
};
export const MALLOC_REASONS = ['atRubyLine', 'withoutGvl', 'inGc', 'inLoader', 'noRubyLine', 'forHeapPage'] as const;

export const MALLOC_CALLER = { fileOffset: 0, fileBytes: 2, path: 4, words: 128 };
