// The server's idea of a capture, held against the tracker's C by the compiler.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as gcLog from '../../server/analysis/timeline/log-layout';
import { UNIT_KINDS } from '../../server/model/profile/units';
import * as layout from '../../server/record/runtimes/ruby/capture/layout';

const SOURCES = 'native/ext/heapline';
const INCLUDES = [
  ...['api/kept_run.c', 'capture/gc_log.c', 'capture/names.h', 'malloc/ledger.h', 'objects/rows.h', 'stacks/frames.h'],
  ...['stacks/nodes.h', 'units/events.h', 'units/totals.h', 'units/units.h', 'units/worst_calls.h'],
  ...['memory/account.h', 'memory/allocators.h'],
];

const GROUP = { unit: 'group.unit', format: 'group.format', version: 'group.version', flags: 'group.is_first' };

/** Each structure's C type, and the fields that C calls by another name. */
const STRUCTURES: Record<string, [type: string, names?: Record<string, string>]> = {
  HEADER: [
    'hl_header',
    {
      countsQueries: 'probes.counts_queries',
      failures: 'probes.failures',
      latestVolume: 'volumes.latest',
      firstVolume: 'volumes.first',
      sealedRows: 'volumes.sealed_rows',
      sealedNodes: 'volumes.sealed_nodes',
      carriedRows: 'volumes.carried_rows',
    },
  ],
  CONTROL: ['hl_control'],
  NAME: ['hl_name'],
  NODE: ['hl_node'],
  FRAME: ['hl_frame'],
  CLASS: ['hl_class', { flags: 'is_anonymous' }],
  ROW: ['hl_row', { class: 'klass' }],
  MEASUREMENT: ['hl_measurement'],
  UNIT: ['hl_unit'],
  PATH: ['hl_path', GROUP],
  ORIGIN: ['hl_origin'],
  CALL_TOTALS: [
    'hl_call_totals',
    {
      ...GROUP,
      objects: 'sums[HL_OBJECTS]',
      queries: 'sums[HL_QUERIES]',
      cachedQueries: 'sums[HL_CACHED_QUERIES]',
      cpuUs: 'sums[HL_CPU_US]',
      gcUs: 'sums[HL_GC_US]',
      queryUs: 'sums[HL_QUERY_US]',
      elapsedUs: 'sums[HL_ELAPSED_US]',
      elapsedSquares: 'sums[HL_ELAPSED_SQUARE]',
      ceilingSum: 'sums[HL_CEILING_BYTES]',
      measuredPeaks: 'sums[HL_MEASURED_PEAKS]',
      measuredPeakSum: 'sums[HL_MEASURED_PEAK_BYTES]',
      mostObjects: 'largest[HL_OBJECTS]',
      mostPeakBytes: 'largest[HL_PEAK_BYTES]',
      mostCeilingBytes: 'largest[HL_CEILING_BYTES]',
    },
  ],
  WORST_CALL: ['hl_worst_call', GROUP],
  HOLDING: ['hl_lasting_holding', { class: 'klass', size: 'words' }],
  EVENT: ['hl_event'],
  MALLOC_SUMMARY: [
    'hl_malloc_summary',
    {
      peakBytes: 'totals.peak_bytes',
      pagesAllocated: 'heap_pages.allocated',
      pagesFreed: 'heap_pages.freed',
      pageBytes: 'heap_pages.page_bytes',
      startupBytes: 'startup.bytes',
      startupCalls: 'startup.calls',
    },
  ],
  MALLOC_ROW: ['hl_malloc_row'],
  MALLOC_CALLER: ['hl_malloc_caller'],
};

/** What the names of a list's or a table's constants start with in C. */
const CONSTANTS: Record<string, string> = {
  STATES: 'HL_',
  OUTCOMES: 'HL_',
  PROBLEMS: 'HL_PROBLEM_',
  OPTION_BITS: 'HL_OPTION_',
  FRAME_FLAGS: 'HL_FRAME_',
  MALLOC_STATUSES: 'HL_MALLOC_',
  MALLOC_REASONS: 'HL_',
  OBJECT_KINDS: 'HL_',
  ALLOCATORS: 'HL_',
};

const NUMBERS: Record<string, string> = {
  CAPTURE_VERSION: 'HL_CAPTURE_VERSION',
  TABLE_HEAD_BYTES: 'HL_TABLE_HEAD_BYTES',
  HL_NONE: '(int32_t)HL_NONE',
  CONTROL_FILE_BYTES: 'CONTROL_FILE_BYTES',
  LINE_UNKNOWN: 'HL_LINE_UNKNOWN',
  TAG_UNLISTED: 'HL_TAG_UNLISTED',
  STACK_CARRIED: 'HL_STACK_CARRIED',
  HOLDING_WORD_BYTES: 'HL_HOLDING_WORD_BYTES',
};

/** Masks of the fields that share a word, with the C type and its first field in that word. */
const MASKS: Record<string, [type: string, first: string]> = {
  CLASS_FLAGS: ['hl_class', 'is_anonymous'],
  TOTALS_KEY: ['hl_call_totals', 'size_class'],
  GROUP_FLAGS: ['hl_call_group', 'is_first'],
};

type Claim = [expression: string, value: number];

const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const constants = (prefix: string, values: object): Claim[] =>
  Object.entries(values).map(([key, value]) =>
    Array.isArray(values)
      ? [prefix + snakeCase(value).toUpperCase(), Number(key)]
      : [prefix + snakeCase(key).toUpperCase(), value],
  );

const inOrder = (type: string, fields: readonly string[], fieldBytes: number): Claim[] =>
  fields.map((field, at) => [`offsetof(${type}, ${snakeCase(field)})`, at * fieldBytes]);

function claimsOf(name: string, declared): Claim[] {
  if (name in NUMBERS) return [[NUMBERS[name], declared]];
  if (name in CONSTANTS) return constants(CONSTANTS[name], declared);
  if (name === 'COUNTED_COMMANDS') return inOrder('hl_commands', declared, 4);
  if (name === 'ACCOUNT_FIELDS') return inOrder('hl_account_sample', declared, 8);
  if (name === 'ACCOUNT_LISTS') {
    const offsetOf = (list: number) => 8 * (layout.ACCOUNT_FIELDS.length + list * layout.OBJECT_KINDS.length);
    return [...declared, 'check'].map((field, at) => [`offsetof(hl_account_sample, ${field})`, offsetOf(at)]);
  }
  const entries = Object.entries<number>(declared);
  if (name in MASKS) {
    const [type, first] = MASKS[name];
    return entries.map(([field, mask]) => {
      const bits = `((1ull << 8 * sizeof((${type} *)0)->${snakeCase(field)}) - 1)`;
      return [`${bits} << 8 * (offsetof(${type}, ${snakeCase(field)}) - offsetof(${type}, ${first}))`, mask];
    });
  }
  const [type, names = {}] = STRUCTURES[name] ?? expect.fail(`Say here what ${name} is in C.`);
  return entries.map(([field, words]) => [
    field === 'words' ? `sizeof(${type})` : `offsetof(${type}, ${names[field] ?? snakeCase(field)})`,
    words * 4,
  ]);
}

function gcLogClaims(): Claim[] {
  const totalsBytes = 8 * 2 * gcLog.CAUSES.length * gcLog.TOTAL.length;
  const samplesAt = 8 * gcLog.HEADER.length + totalsBytes;
  return [
    ['LAYOUT_VERSION', gcLog.LAYOUT_VERSION],
    ['HL_TABLE_HEAD_BYTES', gcLog.TABLE_HEAD_BYTES],
    ['CAUSE_COUNT', gcLog.CAUSES.length],
    ['sizeof(gc_log)', 8 * gcLog.FIELD_COUNT],
    ['offsetof(gc_log, history)', samplesAt],
    ['offsetof(gc_log, collections)', samplesAt + 8 * gcLog.SAMPLE_COUNT * gcLog.SAMPLE.length],
    ...inOrder('gc_log', gcLog.HEADER, 8),
    ...inOrder('__typeof__(((gc_log *)0)->totals[0][0])', gcLog.TOTAL, 8),
    ...inOrder('sample', gcLog.SAMPLE, 8),
    ...inOrder('collection', gcLog.COLLECTION, 8),
  ];
}

/** The compiler's errors. */
function faultsIn(claims: Claim[]): string[] {
  const headers = execFileSync('ruby', ['-e', 'puts RbConfig::CONFIG.values_at("rubyhdrdir", "rubyarchhdrdir")']);
  const folders = [SOURCES, ...headers.toString().trim().split('\n')].flatMap((folder) => ['-I', folder]);
  const input = [
    ...INCLUDES.map((file) => `#include "${file}"`),
    ...claims.map(
      ([expression, value]) => `_Static_assert((${expression}) == ${value}ll, "${expression} is not ${value}");`,
    ),
  ].join('\n');
  const { stderr } = spawnSync('cc', ['-fsyntax-only', ...folders, '-x', 'c', '-'], { input, encoding: 'utf8' });
  return stderr.split('\n').filter((line) => line.includes('error'));
}

test('every offset, size and constant that the server reads by is that of the C', () => {
  const claims = Object.entries(layout).flatMap(([name, declared]) => claimsOf(name, declared));
  expect(faultsIn([...claims, ...constants('HL_', UNIT_KINDS), ...gcLogClaims()])).toEqual([]);
});

test('a field that has moved is noticed', () => {
  const faults = faultsIn(claimsOf('ROW', { ...layout.ROW, freed: layout.ROW.freed + 2 }));
  expect(faults).toEqual([expect.stringContaining('offsetof(hl_row, freed) is not 40')]);
});

test('the causes of a GC are in the same order, and the gem has the flags of a frame', () => {
  const [, names] = /CAUSE_NAMES\[\] = \{(.*?)\}/s.exec(readFileSync(`${SOURCES}/capture/gc_log.c`, 'utf8'))!;
  expect([...JSON.parse(`[${names}]`), 'unknown', 'heapline']).toEqual(gcLog.CAUSES);
  const gem = readFileSync('native/lib/heapline/api/stacks.rb', 'utf8');
  expect(gem).toContain(`IS_HANDLER = ${layout.FRAME_FLAGS.isHandler}\n`);
  expect(gem).toContain(`IS_UNSURE = ${layout.FRAME_FLAGS.isUnsure}\n`);
  expect(gem).toContain(`HAS_ADDED_LINE = ${layout.FRAME_FLAGS.hasAddedLine}\n`);
});
