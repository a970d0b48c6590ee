/** One flag of a command line. */
export interface Flag {
  /** With its dashes: `-e` or `--env`. */
  name: string;
  value?: string;
  /** The index of the flag's last word. A value is always the end of that word. */
  at: number;
}

export interface Flags {
  flags: Flag[];
  /** The index of the first word after them. */
  next: number;
}

type TakesValue = (name: string) => boolean;

/** The flags in the word at `at`: `--name`, `--name=X`, or letters as in `-it`, `-iteX` and `-e=X`. */
function flagsInWord(word: string, at: number, takesValue: TakesValue): Flag[] {
  if (word.startsWith('--')) {
    const [name = '', value] = word.split(/=(.*)/s);
    return [{ name, value, at }];
  }
  const [name, rest] = [word.slice(0, 2), word.slice(2)];
  if (rest === '') return [{ name, at }];
  if (rest.startsWith('=') || takesValue(name)) return [{ name, value: rest.replace(/^=/, ''), at }];
  return [{ name, at }, ...flagsInWord(`-${rest}`, at, takesValue)];
}

/**
 * Reads the flags from `start` up to the first other word, or to `--`. That is how Go's pflag reads them for a command
 * that runs another, and how getopt does for `env` and `sudo`. A flag's value may itself look like a flag.
 */
export function readFlags(words: string[], start: number, takesValue: TakesValue): Flags {
  const flags: Flag[] = [];
  let next = start;
  while (/^-./s.test(words[next] ?? '')) {
    if (words[next] === '--') return { flags, next: next + 1 };
    flags.push(...flagsInWord(words[next]!, next++, takesValue));
    const last = flags.at(-1)!;
    if (last.value === undefined && takesValue(last.name)) Object.assign(last, { value: words[next], at: next++ });
  }
  return { flags, next };
}

/** The values given to a flag under any of its names, in order. */
export function valuesOf(flags: Flag[], ...names: string[]): string[] {
  return flags.flatMap(({ name, value }) => (names.includes(name) && value !== undefined ? value : []));
}
