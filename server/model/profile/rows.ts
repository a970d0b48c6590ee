import type { RowTable } from './model';

/** The rows that pass, with every column that the table has. */
export function selectRows(rows: RowTable, passes: (row: number) => boolean): RowTable {
  const all = new Int32Array(rows.stack.length);
  let count = 0;
  for (let row = 0; row < all.length; row++) if (passes(row)) all[count++] = row;
  const pick = <Column extends Int32Array | Float64Array>(from: Column, to: Column) => {
    for (let at = 0; at < count; at++) to[at] = from[all[at]!]!;
    return to;
  };
  const indexes = (column: Int32Array) => pick(column, new Int32Array(count));
  const figures = Object.entries(rows.figures).map(([metric, column]) => [
    metric,
    pick(column, new Float64Array(count)),
  ]);
  return {
    process: indexes(rows.process),
    stack: indexes(rows.stack),
    class: indexes(rows.class),
    context: rows.context && indexes(rows.context),
    figures: Object.fromEntries(figures),
  };
}
