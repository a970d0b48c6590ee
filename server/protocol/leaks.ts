import { RequestType0 } from 'vscode-languageserver-protocol';
import type { RetentionParams } from './heap';

/** Every string is plain text. */
export interface LeakNotice {
  /** Such as `app/cart.rb:12`, as recorded. */
  label: string;
  /** Such as `+160 MB (String)`. */
  growth: string;
  /** The whole warning. */
  text: string;
  /** Where the line is now; absent if its file is not on this machine. */
  position?: RetentionParams['position'];
  /** For `heapline/retention`. */
  subject: RetentionParams['subject'];
}

/** The leaks of the profile on show, the fastest first. Ask after each `heapline/stateChanged`. */
export const LeaksRequest = new RequestType0<LeakNotice[], void>('heapline/leaks');
