import type { Warning } from '../../../../model/profile/model';
import { DamagedCapture } from './table';

/**
 * Turns the error from a damaged capture into a warning, so that other processes can still be read. Rethrows any other
 * error.
 */
export function damageWarning(error: unknown, pid: number): Warning {
  // ProfileBuilder throws a RangeError for impossible input.
  if (!(error instanceof DamagedCapture || error instanceof RangeError)) throw error;
  const message = `The capture of process ${pid} is damaged (${error.message}), so its figures are missing or partial. Record again.`;
  return { code: 'damaged-capture', message, incomplete: true };
}
