// Each sample spells out its whole stack, so a large profile holds a hundred million location ids. pprof-format takes
// several times as long over them as writing the bytes here does.
import { NONE, type Profile } from '../../model/profile/model';

/** A label's key and value, as indexes into the string table. */
export type Label = [key: number, text: number];

/** Field numbers and wire types from pprof's profile.proto. */
const TAG = { sample: 0x12, locationIds: 0x0a, values: 0x12, label: 0x1a, labelKey: 0x08, labelText: 0x10 };
const BATCH_BYTES = 1 << 18;
const MAX_VALUE = 2 ** 63 - 1024;

function varintLength(value: number): number {
  let length = 1;
  for (; value >= 128; value = Math.floor(value / 128)) length++;
  return length;
}

/** Returns the offset after it. A figure may need more than the 32 bits that a shift keeps. */
function writeVarint(bytes: Uint8Array, offset: number, value: number): number {
  for (; value > 0x7fffffff; value = Math.floor(value / 128)) bytes[offset++] = (value % 128) | 128;
  for (; value >= 128; value >>= 7) bytes[offset++] = value | 128;
  bytes[offset] = value;
  return offset + 1;
}

const fieldLength = (contentLength: number) => 1 + varintLength(contentLength) + contentLength;
const labelLength = ([key, text]: Label) => 2 + varintLength(key) + varintLength(text);

/**
 * The `sample` fields of a pprof message, in batches: one for each row with a value. A location's id is its frame's
 * index plus one, and the empty stack's comes last.
 */
export function* pprofSamples(
  { rows, stacks: { parent, frame }, frames }: Profile,
  valuesOf: (row: number) => number[],
  labelsOf: (row: number) => Label[],
): Generator<Uint8Array> {
  const noFrameId = frames.length + 1;
  const idsLengths = new Int32Array(parent.length);
  for (let node = 0; node < parent.length; node++)
    idsLengths[node] = varintLength(frame[node]! + 1) + (parent[node] === NONE ? 0 : idsLengths[parent[node]!]!);

  let bytes = new Uint8Array(BATCH_BYTES);
  let offset = 0;
  const put = (value: number) => (offset = writeVarint(bytes, offset, value));
  const field = (tag: number, lengthOrValue: number) => (put(tag), put(lengthOrValue));

  for (let row = 0; row < rows.stack.length; row++) {
    const values = valuesOf(row).map((value) => Math.min(Math.round(value), MAX_VALUE));
    if (!values.some(Boolean)) continue;
    const [stack, labels] = [rows.stack[row]!, labelsOf(row)];
    const idsLength = stack === NONE ? varintLength(noFrameId) : idsLengths[stack]!;
    const valuesLength = values.reduce((sum, value) => sum + varintLength(value), 0);
    const labelsLength = labels.reduce((sum, label) => sum + fieldLength(labelLength(label)), 0);
    const length = fieldLength(idsLength) + fieldLength(valuesLength) + labelsLength;
    if (offset + fieldLength(length) > bytes.length) {
      yield bytes.subarray(0, offset);
      [bytes, offset] = [new Uint8Array(Math.max(BATCH_BYTES, fieldLength(length))), 0];
    }

    field(TAG.sample, length);
    field(TAG.locationIds, idsLength);
    if (stack === NONE) put(noFrameId);
    for (let node = stack; node !== NONE; node = parent[node]!) put(frame[node]! + 1);
    field(TAG.values, valuesLength);
    for (const value of values) put(value);
    for (const label of labels) {
      field(TAG.label, labelLength(label));
      field(TAG.labelKey, label[0]);
      field(TAG.labelText, label[1]);
    }
  }
  yield bytes.subarray(0, offset);
}
