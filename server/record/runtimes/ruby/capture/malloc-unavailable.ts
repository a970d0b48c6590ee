import type { Warning } from '../../../../model/profile/model';

/** `rest` ends the sentence with the cause, and gives the remedy. */
export function mallocUnavailable(rest: string): Warning {
  return { code: 'malloc-unavailable', message: `Only objects, and not malloc, were tracked${rest}`, incomplete: true };
}
