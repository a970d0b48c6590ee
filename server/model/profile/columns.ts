// Loops over whole columns. Each is small and is given one kind of array, so V8 compiles it once and at little cost.
import { NONE } from './model';

/** The entry of `column` at each index, and NONE for NONE. */
export function gather(column: Int32Array, indexes: Int32Array): Int32Array {
  const gathered = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = indexes[at] === NONE ? NONE : column[indexes[at]!]!;
  return gathered;
}

export function scatter(column: Int32Array, indexes: Int32Array, values: Int32Array): void {
  for (let at = 0; at < indexes.length; at++) column[indexes[at]!] = values[at]!;
}

/** `convert` is called once for each run of equal values, so it should remember its answers. */
export function convertEach(values: Int32Array, convert: (value: number) => number): Int32Array {
  const converted = new Int32Array(values.length);
  for (let at = 0; at < values.length; at++)
    converted[at] = at > 0 && values[at] === values[at - 1] ? converted[at - 1]! : convert(values[at]!);
  return converted;
}

/** Adds each value to the entry of `sums` that its target names. */
export function sumInto(sums: Float64Array, targets: Int32Array, values: Float64Array): void {
  for (let at = 0; at < targets.length; at++) sums[targets[at]!]! += values[at]!;
}

export function maximumInto(maximums: Float64Array, targets: Int32Array, values: Float64Array): void {
  for (let at = 0; at < targets.length; at++) {
    if (values[at]! > maximums[targets[at]!]!) maximums[targets[at]!] = values[at]!;
  }
}

/** A longer column that starts with these values. */
export function enlarged<Column extends Uint8Array | Int32Array | Float64Array>(
  column: Column,
  length: number,
): Column {
  const larger = new (column.constructor as new (length: number) => Column)(length);
  larger.set(column);
  return larger;
}
