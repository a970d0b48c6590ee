import picocolors from 'picocolors';
import type { Colors } from '../analysis/wording/page';

export type { Colors };

/** Colour for a terminal alone, unless NO_COLOR or FORCE_COLOR says otherwise. */
export function colorsFor(stream: NodeJS.WriteStream): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? !['0', 'false'].includes(FORCE_COLOR) : stream.isTTY === true && TERM !== 'dumb';
  return picocolors.createColors(wanted && !NO_COLOR);
}

/** The end of a command's `--help`. */
export function examples(...entries: [command: string, purpose: string][]): string {
  return `\nExamples:\n${entries.map(([command, purpose]) => `  # ${purpose}\n  ${command}`).join('\n\n')}`;
}
