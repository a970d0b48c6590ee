import type { RecordingCommand } from '../runtimes/runtime';

/** What a user can tell a running program. */
export const CONTROL_COMMANDS = [
  'pause',
  'resume',
  'reset',
  'collect',
  'snapshot',
] as const satisfies RecordingCommand[];

export type ControlCommand = (typeof CONTROL_COMMANDS)[number];
