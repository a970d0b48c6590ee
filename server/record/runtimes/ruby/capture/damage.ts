import type { Warning } from '../../../../model/profile/model';
import { DamagedCapture } from './table';

/** Lets the other processes be read when one's tables make no sense. Throws any other error again. */
export function damageWarning(error: unknown, pid: number): Warning {
  // The profile's builder throws a RangeError at what is impossible.
  if (!(error instanceof DamagedCapture || error instanceof RangeError)) throw error;
  const message = `The capture of process ${pid} is damaged (${error.message}), so its figures are missing or partial. Record again.`;
  return { code: 'damaged-capture', message, incomplete: true };
}
