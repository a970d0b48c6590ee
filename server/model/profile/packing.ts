// Version 2 of the file differs from version 1 only in how it stores the long tables: in packed columns. This turns a
// profile's tables into that form, and a file's back into the form of version 1, which check.ts then checks.
import type { EventCount } from './events';
import { NONE, type Frame, type Profile, type RowTable } from './model';
import { BadColumn, packFigures, packIndexes, unpackFigures, unpackIndexes } from './packed-columns';

const EVENT_FIGURES = ['count', 'amount', 'calls', 'most'] as const;

/** Each column is a function, so that only one need be in memory as text. */
export type Packed = { [key: string]: Packed | (() => unknown) | undefined };

const indexes = (column: Int32Array) => () => packIndexes(column);
const figures = (column: Float64Array) => () => packFigures(column) ?? Array.from(column);

/** The different values, and for each item the index of its value among them. */
function listed<Item, Value>(items: Item[], valueOf: (item: Item) => Value): [Value[], Int32Array] {
  const numbers = new Map<Value, number>();
  const numberOf = (value: Value) => numbers.get(value) ?? numbers.set(value, numbers.size).size - 1;
  const column = new Int32Array(items.length);
  items.forEach((item, at) => (column[at] = numberOf(valueOf(item))));
  return [[...numbers.keys()], column];
}

function columnOf<Item>(items: Item[], valueOf: (item: Item) => number) {
  return () => packIndexes(new Int32Array(items.map(valueOf)));
}

function packFrames(frames: Frame[]): Packed {
  const [methods, method] = listed(frames, (frame) => frame.method);
  return {
    methods: () => methods,
    method: indexes(method),
    file: columnOf(frames, ({ file }) => file),
    line: columnOf(frames, ({ line }) => line),
    firstLine: columnOf(frames, ({ firstLine }) => firstLine),
    ran: () => Object.fromEntries(frames.flatMap(({ ran }, frame) => (ran ? [[frame, ran]] : []))),
  };
}

function packRows({ process, stack, class: klass, context, figures: columns, ofTests }: RowTable): Packed {
  return {
    process: indexes(process),
    stack: indexes(stack),
    class: indexes(klass),
    context: context && indexes(context),
    figures: Object.fromEntries(Object.entries(columns).map(([metric, column]) => [metric, figures(column)])),
    ofTests: ofTests && packRows(ofTests),
  };
}

function packEvents(counts: EventCount[]): Packed {
  const [kinds, kind] = listed(counts, ({ event }) => event);
  return {
    kinds: () => kinds,
    kind: indexes(kind),
    stack: columnOf(counts, ({ stack }) => stack),
    origin: columnOf(counts, ({ origin = NONE }) => origin),
    context: columnOf(counts, ({ context }) => context),
    ...Object.fromEntries(EVENT_FIGURES.map((name) => [name, figures(Float64Array.from(counts, (it) => it[name]))])),
  };
}

export function packTables({ frames, stacks, rows, events }: Profile): Packed {
  return {
    frames: packFrames(frames),
    stacks: { parent: indexes(stacks.parent), frame: indexes(stacks.frame) },
    rows: packRows(rows),
    events: events && packEvents(events),
  };
}

type Json = Record<string, unknown>;

const objectIn = (value: unknown): Json => (typeof value === 'object' && value !== null ? (value as Json) : {});

/** Unpacks the named columns of a table. What is no string is left for the check to accept or refuse. */
function unpacked(table: unknown, name: string, unpack: (text: string) => unknown, columns?: readonly string[]): Json {
  const result = { ...objectIn(table) };
  for (const column of columns ?? Object.keys(result)) {
    try {
      const value = result[column];
      if (typeof value === 'string') result[column] = unpack(value);
    } catch (error) {
      throw error instanceof BadColumn ? new BadColumn(`${name}.${column} ${error.message}`) : error;
    }
  }
  return result;
}

const listIn = (value: unknown) => objectIn(value) as Partial<ArrayLike<unknown>> & Record<number, unknown>;

/** These become objects, of which a file of version 1 can have no more either. */
const MOST_ENTRIES = 5e6;

function entriesOf<Entry>(name: string, column: unknown, entryAt: (at: number) => Entry): Entry[] {
  if (!(column instanceof Int32Array)) throw new BadColumn(`${name} is missing or invalid`);
  if (column.length > MOST_ENTRIES) throw new BadColumn(`${name} has more than 5 million entries`);
  return Array.from(column, (_, at) => entryAt(at));
}

function unpackFrames(table: unknown): unknown[] {
  const all = unpacked(table, 'frames', unpackIndexes, ['method', 'file', 'line', 'firstLine']);
  const [methods, method, file, line] = [listIn(all.methods), listIn(all.method), listIn(all.file), listIn(all.line)];
  const [firstLine, ran] = [listIn(all.firstLine), listIn(all.ran)];
  return entriesOf('frames.method', all.method, (at) => {
    const frame = { file: file[at], line: line[at], method: methods[method[at] as number], firstLine: firstLine[at] };
    return ran[at] ? { ...frame, ran: ran[at] } : frame;
  });
}

function unpackRows(table: unknown, name: string): Json {
  const {
    figures: columns,
    ofTests,
    ...rest
  } = unpacked(table, name, unpackIndexes, ['process', 'stack', 'class', 'context']);
  return {
    ...rest,
    figures: unpacked(columns, `${name}.figures`, unpackFigures),
    ofTests: name === 'rows' && ofTests !== undefined ? unpackRows(ofTests, 'rows.ofTests') : undefined,
  };
}

function unpackEvents(table: unknown): unknown[] {
  const withIndexes = unpacked(table, 'events', unpackIndexes, ['kind', 'stack', 'origin', 'context']);
  const all = unpacked(withIndexes, 'events', unpackFigures, EVENT_FIGURES);
  const named = (name: string) => listIn(all[name]);
  const [kinds, kind, stack, origin] = [named('kinds'), named('kind'), named('stack'), named('origin')];
  const [context, count, amount] = [named('context'), named('count'), named('amount')];
  const [calls, most] = [named('calls'), named('most')];
  return entriesOf('events.kind', all.kind, (at) => {
    const entry = {
      event: kinds[kind[at] as number],
      stack: stack[at],
      context: context[at],
      count: count[at],
      amount: amount[at],
      calls: calls[at],
      most: most[at],
    };
    return origin[at] === NONE ? entry : Object.assign(entry, { origin: origin[at] });
  });
}

/** Throws a BadColumn that names the column. */
export function unpackTables(file: Json): Json {
  return {
    ...file,
    frames: unpackFrames(file.frames),
    stacks: unpacked(file.stacks, 'stacks', unpackIndexes, ['parent', 'frame']),
    rows: unpackRows(file.rows, 'rows'),
    events: file.events === undefined ? undefined : unpackEvents(file.events),
  };
}
