/** What a user can tell a running program. */
export const CONTROL_COMMANDS = ['pause', 'resume', 'reset', 'collect', 'snapshot'] as const;

export type ControlCommand = (typeof CONTROL_COMMANDS)[number];
