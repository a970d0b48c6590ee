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

function distinct(values: Int32Array): Set<number> {
  const seen = new Set<number>();
  for (let at = 0; at < values.length; at++) seen.add(values[at]!);
  return seen;
}

/** Calls `convert` once for each different value. They are small, and none is negative unless `convert` throws. */
export function convertEach(values: Int32Array, convert: (value: number) => number): Int32Array {
  const pairs = [...distinct(values)].map((value) => [value, convert(value)] as const);
  const converted = new Int32Array(pairs.reduce((length, [value]) => Math.max(length, value + 1), 0));
  for (const [value, result] of pairs) converted[value] = result;
  return gather(converted, values);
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
