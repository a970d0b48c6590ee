// Reads the records of native/ext/heapline/units/worst_calls.h.
import type { WorstCall } from '../../../../model/profile/units';
import { HL_NONE, HOLDING, HOLDING_WORD_BYTES, WORST_CALL } from './layout';
import type { Table } from './table';

const MOST_HOLDINGS = (WORST_CALL.words - WORST_CALL.holdings) / HOLDING.words;

/** Each turns numbers of the capture into one of the profile. */
export interface WorstCallPlaces {
  contextOf(int: (field: keyof typeof WORST_CALL) => number, isRunning: boolean): number;
  stackOf(lastingNode: number, origin: number): number;
  classOf(number: number): number;
}

function heldIn(table: Table, record: number, places: WorstCallPlaces): WorstCall['held'] {
  const held: WorstCall['held'] = { stack: [], class: [], bytes: [] };
  for (let at = 0; at < Math.min(table.int(record, WORST_CALL.holdingCount), MOST_HOLDINGS); at++) {
    const int = (field: number) => table.int(record, WORST_CALL.holdings + at * HOLDING.words + field);
    held.stack.push(places.stackOf(int(HOLDING.stack), int(HOLDING.origin)));
    held.class.push(places.classOf(int(HOLDING.class)));
    held.bytes.push((int(HOLDING.size) >>> 0) * HOLDING_WORD_BYTES);
  }
  return held;
}

export function readWorstCalls(table: Table, places: WorstCallPlaces): Omit<WorstCall, 'process'>[] {
  const calls: Omit<WorstCall, 'process'>[] = [];
  for (let record = 0; record < table.count; record++) {
    const int = (field: keyof typeof WORST_CALL) => table.int(record, WORST_CALL[field]);
    const figure = (field: keyof typeof WORST_CALL) => table.uint64(record, WORST_CALL[field]);
    if (int('unit') === HL_NONE) continue;
    calls.push({
      context: places.contextOf(int, int('isRunning') !== 0),
      startedMs: figure('startedMs'),
      durationMs: figure('durationMs'),
      path: table.text(record, WORST_CALL.path, WORST_CALL.holdings) || undefined,
      peakBytes: figure('peakBytes'),
      ceilingBytes: figure('ceilingBytes'),
      grownBytes: figure('grownBytes'),
      held: heldIn(table, record, places),
    });
  }
  return calls;
}
