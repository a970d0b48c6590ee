// Names in a profile come from someone's program. Each widget has its own markup, in which they must stay text.

const ZERO_WIDTH_SPACE = '\u200B';

/** For notifications and progress, which turn `[text](command:id)` into a link. */
export function plainMessage(text: string): string {
  return text.replaceAll('](', `]${ZERO_WIDTH_SPACE}(`);
}

/** For the status bar, quick picks and CodeLens titles, which turn `$(name)` into an icon. */
export function plainLabel(text: string): string {
  return text.replaceAll('$(', `$${ZERO_WIDTH_SPACE}(`);
}

/** At most `length` characters, with the middle left out, since names differ most at their ends. */
export function shortened(text: string, length: number): string {
  const head = Math.floor(length / 2);
  return text.length > length ? `${text.slice(0, head)}…${text.slice(head + 1 - length)}` : text;
}
