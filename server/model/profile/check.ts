import * as z from 'zod/mini';
import { FIRST_ISSUE } from '../../base/input/first-issue';
import { isList } from '../../base/input/number-column';
import { eventCount, eventsOfFile, labelCount } from './check-events';
import { METRIC_NAMES } from './metrics';
import { NONE, type Profile, type RowTable } from './model';
import { BadColumn } from './packed-columns';
import { unpackTables } from './packing';
import { CALL_OUTCOMES, PHASES, UNIT_KINDS } from './units';

/** Says which part of a profile file is impossible. */
export class Corruption extends Error {}

const lineNumber = z.int32().check(z.nonnegative());
const amount = z.number().check(z.nonnegative());
const unitList = z.array(lineNumber);
const lineHashes = z.custom<number[]>((hashes) => Array.isArray(hashes) && hashes.every(Number.isInteger));
const optionalText = z.optional(z.string());
/** Columns hold millions of numbers, so plain loops check their contents. */
const column = z.custom<ArrayLike<unknown>>(isList);

const sizes = z.array(z.tuple([amount, amount]));

const callTraits = z.object({
  isCold: z.optional(z.boolean()),
  outcome: z.optional(z.enum(CALL_OUTCOMES)),
  format: z.optional(z.string()),
  status: z.optional(amount),
  version: z.optional(amount),
});

const callGroup = z.object({
  traits: callTraits,
  test: z.optional(z.string()),
  calls: amount,
  queries: z.optional(amount),
  cachedQueries: z.optional(amount),
  maxObjects: amount,
  times: z.optional(
    z.object({ ms: amount, msSquares: amount, cpuMs: amount, gcMs: amount, queryMs: z.optional(amount) }),
  ),
  peaks: z.optional(
    z.object({
      mostBytes: amount,
      mostCeilingBytes: amount,
      ceilingSum: amount,
      measuredCalls: amount,
      measuredSum: amount,
    }),
  ),
  sizes,
  urls: z.optional(z.array(z.object({ hash: amount, calls: amount, objects: amount, queries: amount }))),
  wasLast: z.optional(z.boolean()),
});

const worstCall = z.object({
  process: lineNumber,
  context: lineNumber,
  startedMs: z.number().check(z.nonnegative(), z.maximum(1e15)),
  durationMs: amount,
  path: optionalText,
  peakBytes: amount,
  ceilingBytes: amount,
  grownBytes: amount,
  held: z.object({ stack: z.array(z.int32()), class: z.array(lineNumber), bytes: z.array(amount) }),
});

const rowTable = z.object({
  process: column,
  stack: column,
  class: column,
  context: z.optional(column),
  figures: z.record(z.string(), z.unknown()),
});

const profileFile = z.object({
  version: z.literal([1, 2]),
  run: z.object({
    runtime: z.enum(['ruby', 'node']),
    producer: z.string(),
    precision: z.enum(['exact', 'estimate']),
    samplingIntervalBytes: z.optional(z.number().check(z.positive())),
    granularity: z.enum(['line', 'function']),
    root: z.string(),
    command: z.array(z.string()),
    cwd: optionalText,
    startedAt: optionalText,
    durationMs: z.optional(z.number()),
    exitStatus: z.optional(z.int()),
    stopped: z.optional(z.boolean()),
    steered: z.optional(z.boolean()),
    exception: z.optional(
      z.object({
        class: z.string(),
        cause: optionalText,
        test: optionalText,
        ruby: z.optional(z.object({ version: z.string(), folder: optionalText, wanted: optionalText })),
        file: optionalText,
        line: z.optional(lineNumber),
      }),
    ),
    options: z.optional(z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]))),
  }),
  warnings: z.array(z.object({ code: z.string(), message: z.string(), incomplete: z.boolean() })),
  processes: z.array(
    z.object({
      pid: z.int(),
      parentPid: z.optional(z.int()),
      title: z.string(),
      runtimeVersion: optionalText,
      host: optionalText,
    }),
  ),
  files: z.array(
    z.object({
      path: z.string(),
      kind: z.enum(['source', 'internal', 'eval', 'native']),
      gem: optionalText,
      lineHashes: z.optional(lineHashes),
      versions: z.optional(z.array(lineHashes)),
      unsureFromLine: z.optional(lineNumber),
    }),
  ),
  frames: z.array(
    z.object({
      file: z.int32(),
      line: lineNumber,
      method: z.string(),
      firstLine: z.int32(),
      ran: z.optional(z.object({ version: z.int32(), line: lineNumber, firstLine: z.int32() })),
    }),
  ),
  classes: z.array(z.string()),
  stacks: z.object({ parent: column, frame: column }),
  rows: z.extend(rowTable, { ofTests: z.optional(rowTable) }),
  contexts: z.optional(
    z.array(
      z.object({
        phase: z.enum(PHASES),
        units: unitList,
        firstCalls: unitList,
        traits: z.optional(z.array(callTraits)),
        field: z.optional(z.string()),
        withoutTest: z.optional(z.boolean()),
        isOfWorstCall: z.optional(z.boolean()),
      }),
    ),
  ),
  units: z.optional(
    z.array(
      z.object({
        name: z.string(),
        kind: z.enum(UNIT_KINDS),
        calls: amount,
        firstCalls: amount,
        cutCalls: z.optional(amount),
        queries: z.optional(amount),
        firstQueries: z.optional(amount),
        maxObjects: amount,
        sizes,
        groups: z.optional(z.array(callGroup)),
        frame: z.optional(lineNumber),
      }),
    ),
  ),
  events: z.optional(z.array(eventCount)),
  worstCalls: z.optional(z.array(worstCall)),
  occurrences: z.optional(z.array(labelCount)),
  sections: z.optional(z.record(z.string(), z.unknown())),
});

function checkLength(name: string, values: unknown, length: number): asserts values is ArrayLike<unknown> {
  if (!isList(values) || values.length !== length) throw new Corruption(`${name} needs ${length} entries`);
}

function areWithin(indexes: Int32Array, lowest: number, count: number): boolean {
  for (let at = 0; at < indexes.length; at++) if (indexes[at]! < lowest || indexes[at]! >= count) return false;
  return true;
}

function areFigures(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (!(values[at]! >= 0 && values[at]! <= 2 ** 64)) return false;
  return true;
}

function indexColumn(name: string, values: unknown, length: number, lowest: number, count: number): Int32Array {
  checkLength(name, values, length);
  if (values instanceof Int32Array && areWithin(values, lowest, count)) return values;
  const indexes = new Int32Array(length);
  for (let at = 0; at < length; at++) {
    const value = values[at];
    if (typeof value !== 'number' || (value | 0) !== value || value < lowest || value >= count)
      throw new Corruption(`${name}[${at}] is not a valid index`);
    // Memory that is never written costs nothing.
    if (value !== 0) indexes[at] = value;
  }
  return indexes;
}

function figureColumn(name: string, values: unknown, length: number): Float64Array {
  checkLength(name, values, length);
  if (values instanceof Float64Array && areFigures(values)) return values;
  const figures = new Float64Array(length);
  for (let at = 0; at < length; at++) {
    const value = values[at];
    if (typeof value !== 'number' || !(value >= 0 && value <= 2 ** 64))
      throw new Corruption(`${name}[${at}] is not a number from 0 to 2^64`);
    if (value !== 0) figures[at] = value;
  }
  return figures;
}

function checkContexts(file: z.output<typeof profileFile>) {
  const { contexts, units = [], frames, stacks, worstCalls, processes, classes } = file;
  if (!contexts) return {};
  const events = eventsOfFile(file.events, file.occurrences);
  const check = <T>(name: string, entries: T[], fits: (entry: T) => boolean) => {
    const stray = entries.findIndex((entry) => !fits(entry));
    if (stray >= 0) throw new Corruption(`${name}[${stray}] holds an index that is not valid`);
  };
  check('contexts', contexts, (context) => context.units.every((unit) => unit < units.length));
  check('units', units, ({ frame = NONE }) => frame < frames.length);
  check(
    'events',
    events,
    ({ stack, origin = NONE, context }) =>
      stack >= NONE && Math.max(stack, origin) < stacks.parent.length && context < contexts.length,
  );
  check(
    'worstCalls',
    worstCalls ?? [],
    ({ process, context, held }) =>
      process < processes.length &&
      contexts[context]?.units.length === 1 &&
      held.class.length === held.stack.length &&
      held.bytes.length === held.stack.length &&
      held.stack.every((stack) => stack >= NONE && stack < stacks.parent.length) &&
      held.class.every((klass) => klass < classes.length),
  );
  return { contexts, units, events, ...(worstCalls && { worstCalls }) };
}

function checkRows(name: string, rows: z.output<typeof rowTable>, file: z.output<typeof profileFile>): RowTable {
  const { processes, stacks, classes, contexts } = file;
  const count = rows.stack.length;
  const figures: RowTable['figures'] = {};
  for (const metric of METRIC_NAMES) {
    if (metric in file.rows.figures)
      figures[metric] = figureColumn(`${name}.figures.${metric}`, rows.figures[metric], count);
  }
  return {
    process: indexColumn(`${name}.process`, rows.process, count, 0, processes.length),
    stack: indexColumn(`${name}.stack`, rows.stack, count, NONE, stacks.parent.length),
    class: indexColumn(`${name}.class`, rows.class, count, 0, classes.length),
    ...(contexts && { context: indexColumn(`${name}.context`, rows.context ?? [], count, 0, contexts.length) }),
    figures,
  };
}

function inFormOfVersion1(json: Record<string, unknown>): Record<string, unknown> {
  try {
    return json.version === 2 ? unpackTables(json) : json;
  } catch (error) {
    throw error instanceof BadColumn ? new Corruption(error.message) : error;
  }
}

/** Makes a Profile of a file's JSON. Fields and metrics that this version does not know are dropped. */
export function checkProfile(json: Record<string, unknown>): Profile {
  const parsed = profileFile.safeParse(inFormOfVersion1(json), FIRST_ISSUE);
  if (!parsed.success) throw new Corruption(`${parsed.error.issues[0]!.path.join('.')} is missing or invalid`);
  const { run, warnings, processes, files, frames, classes, stacks, rows, contexts, sections = {} } = parsed.data;

  const stray = frames.findIndex(({ file }) => file < NONE || file >= files.length);
  if (stray >= 0) throw new Corruption(`frames[${stray}].file is not a valid index`);

  const nodeCount = stacks.parent.length;
  const parent = indexColumn('stacks.parent', stacks.parent, nodeCount, NONE, nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    if (parent[node]! >= node) throw new Corruption(`stack ${node} does not come after its parent`);
  }

  const ofTests = contexts && rows.ofTests && checkRows('rows.ofTests', rows.ofTests, parsed.data);
  return {
    run,
    warnings,
    processes,
    files,
    frames,
    classes,
    stacks: { parent, frame: indexColumn('stacks.frame', stacks.frame, nodeCount, 0, frames.length) },
    rows: { ...checkRows('rows', rows, parsed.data), ...(ofTests && { ofTests }) },
    ...checkContexts(parsed.data),
    sections,
  };
}
