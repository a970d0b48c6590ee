// `env` and `sudo` before a command, which change the folder and the variables that it starts with.
import path from 'node:path';
import type { Environment } from '../../../../../base/executable';
import { readFlags, valuesOf, type Flag } from './flags';

/** A command line, the index at which a program's own words start, and what that program is started with. */
export interface Start {
  words: string[];
  at: number;
  cwd: string;
  env: Environment;
}

/** The flags that take a value, in GNU's and BSD's `env` and in `sudo`. */
const ENV_VALUES = /^(-[aCLPSuU]|--(argv0|chdir|split-string|unset))$/;
const SUDO_VALUES =
  /^(-[aCcDghpRrTtUu]|--(auth-type|chdir|chroot|close-from|command-timeout|group|host|login-class|other-user|prompt|role|type|user))$/;

function only(env: Environment, isKept: (name: string) => boolean): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => isKept(name)));
}

function afterAssignments(start: Start): Start {
  const [, name, value] = /^([^-/=][^=]*)=(.*)$/s.exec(start.words[start.at] ?? '') ?? [];
  return name ? afterAssignments({ ...start, at: start.at + 1, env: { ...start.env, [name]: value } }) : start;
}

/** Puts the words of `env -S TEXT` in the flag's place. Undefined if the text has escapes, variables or a comment. */
function withStringSplit(words: string[], { name, value = '', at }: Flag): string[] | undefined {
  if (/[\\$#]/.test(value)) return undefined;
  const split = (value.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? []).map((word) => word.replace(/(['"])(.*?)\1/gs, '$2'));
  const first = words[at] === value ? at - 1 : at;
  const otherLetters = name === '-S' ? words[first]!.replace(/S.*/s, '') : '-';
  return words.toSpliced(first, at + 1 - first, ...(otherLetters === '-' ? [] : [otherLetters]), ...split);
}

function afterEnv(start: Start): Start | undefined {
  const { words, at, cwd, env } = start;
  const { flags, next } = readFlags(words, at + 1, (name) => ENV_VALUES.test(name));
  const toSplit = flags.find(({ name }) => name === '-S' || name === '--split-string');
  if (toSplit) {
    const split = withStringSplit(words, toSplit);
    return split && afterEnv({ ...start, words: split });
  }
  const hasDash = words[next] === '-';
  const isCleared = hasDash || flags.some(({ name }) => name === '-i' || name === '--ignore-environment');
  const unset = valuesOf(flags, '-u', '--unset');
  return {
    words,
    at: hasDash ? next + 1 : next,
    cwd: path.resolve(cwd, valuesOf(flags, '-C', '--chdir').at(-1) ?? ''),
    env: only(env, (name) => !isCleared && !unset.includes(name)),
  };
}

function afterSudo({ words, at, cwd, env }: Start): Start {
  const flags: Flag[] = [];
  let rest: Start = { words, at: at + 1, cwd, env: {} };
  // Its flags and its NAME=VALUE words may alternate.
  do {
    const read = readFlags(words, rest.at, (name) => SUDO_VALUES.test(name));
    flags.push(...read.flags);
    rest = afterAssignments({ ...rest, at: read.next });
  } while (/^-./s.test(words[rest.at] ?? ''));
  const keepsAll = flags.some(({ name, value }) => name === '-E' || (name === '--preserve-env' && !value));
  const named = valuesOf(flags, '--preserve-env').flatMap((list) => list.split(','));
  // RUBYOPT is among the variables that sudo removes even with -E.
  const kept = only(env, (name) => named.includes(name) || (keepsAll && name !== 'RUBYOPT'));
  const folder = valuesOf(flags, '-D', '--chdir').at(-1) ?? '';
  return { ...rest, cwd: path.resolve(cwd, folder), env: { ...kept, ...rest.env } };
}

/** The program that remains after any `env`, `sudo` and NAME=VALUE. Undefined if they cannot be read. */
export function afterWrappers(start: Start): Start | undefined {
  const rest = afterAssignments(start);
  const program = path.basename(rest.words[rest.at] ?? '');
  if (program !== 'env' && program !== 'sudo') return rest;
  const inner = program === 'env' ? afterEnv(rest) : afterSudo(rest);
  return inner && afterWrappers(inner);
}
