// Whole tables of rows. Each function keeps every column that its table has.
import { sum } from '../../base/sum';
import { gather } from './columns';
import type { Metric } from './metrics';
import type { RowTable } from './model';

export function gatherFigures(column: Float64Array, rows: Int32Array): Float64Array {
  const gathered = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) gathered[at] = column[rows[at]!]!;
  return gathered;
}

export function mapFigures(
  { figures }: RowTable,
  change: (column: Float64Array, metric: Metric) => Float64Array,
): RowTable['figures'] {
  const columns = Object.entries(figures) as [Metric, Float64Array][];
  return Object.fromEntries(columns.map(([metric, column]) => [metric, change(column, metric)]));
}

/** The indexes below `count` that pass. */
export function indexesWhere(count: number, passes: (index: number) => boolean): Int32Array {
  const all = new Int32Array(count);
  let found = 0;
  for (let index = 0; index < count; index++) if (passes(index)) all[found++] = index;
  return all.subarray(0, found);
}

/** The rows that pass, without `ofTests`. Where they stand together, they share the table's memory. */
export function selectRows(rows: RowTable, passes: (row: number) => boolean): RowTable {
  const kept = indexesWhere(rows.stack.length, passes);
  const [start = 0, last = -1] = [kept[0], kept.at(-1)];
  const isRange = last - start + 1 === kept.length;
  const indexes = (column: Int32Array) => (isRange ? column.subarray(start, last + 1) : gather(column, kept));
  return {
    process: indexes(rows.process),
    stack: indexes(rows.stack),
    class: indexes(rows.class),
    context: rows.context && indexes(rows.context),
    figures: mapFigures(rows, (column) => (isRange ? column.subarray(start, last + 1) : gatherFigures(column, kept))),
  };
}

/** Changes a table, and in the same way its rows by test. */
export function changeRows(rows: RowTable, change: (table: RowTable) => RowTable): RowTable {
  return rows.ofTests ? { ...change(rows), ofTests: change(rows.ofTests) } : change(rows);
}

/** Some rows of a table, or all. */
export interface RowPart {
  table: RowTable;
  rows?: Int32Array;
}

function copyIndexes(from: Int32Array, rows: Int32Array, to: Int32Array, start: number): void {
  for (let at = 0; at < rows.length; at++) to[start + at] = from[rows[at]!]!;
}

function copyFigures(from: Float64Array, rows: Int32Array, to: Float64Array, start: number): void {
  // Memory that is never written costs nothing.
  for (let at = 0; at < rows.length; at++) if (from[rows[at]!] !== 0) to[start + at] = from[rows[at]!]!;
}

/** One part after the other, without `ofTests`. It has the columns of `like`, and zeros where a part lacks a metric. */
export function joinRows(parts: RowPart[], like: RowTable): RowTable {
  const lengthOf = ({ table, rows }: RowPart) => (rows ?? table.stack).length;
  const count = sum(parts.map(lengthOf));
  function joined<Column extends Int32Array | Float64Array>(
    whole: Column,
    columnOf: (table: RowTable) => Column | undefined,
    copy: (from: Column, rows: Int32Array, to: Column, start: number) => void,
  ): Column {
    let start = 0;
    for (const part of parts) {
      const column = columnOf(part.table);
      if (column && part.rows) copy(column, part.rows, whole, start);
      else if (column) whole.set(column, start);
      start += lengthOf(part);
    }
    return whole;
  }
  const indexes = (name: 'process' | 'stack' | 'class' | 'context') =>
    joined<Int32Array>(new Int32Array(count), (table) => table[name], copyIndexes);
  return {
    process: indexes('process'),
    stack: indexes('stack'),
    class: indexes('class'),
    context: like.context && indexes('context'),
    figures: mapFigures(like, (_, metric) =>
      joined<Float64Array>(new Float64Array(count), (table) => table.figures[metric], copyFigures),
    ),
  };
}
