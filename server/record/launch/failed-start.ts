// Why a command failed before any Ruby in it could say so. Its stderr is the user's, so this goes by its words.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { parse as parseShell } from 'shell-quote';
import { findExecutable } from '../../base/executable';
import { UserError } from '../../base/user-error';
import { KEEP_RUBYOPT } from '../runtimes/ruby/never-started';
import type { Invocation } from './foreground';

const [NOT_EXECUTABLE, NOT_FOUND] = [126, 127];
const SHELL = /^(ba|da|z)?sh$/;
const BUILT_INS = /^(exit|exec|eval|source|\.|command|return|time)$/;
/** Ruby's options that leave the script as the next word, and the folder as it is. */
const PLAIN_OPTION = /^(-[wdv]|-W.*|-[Ir].+|--(yjit|jit|zjit|verbose|(en|dis)able[-=]).*)$/;

/** The program and its arguments, without `sh -c`, `env` and variables. Empty for a line of several commands. */
function simpleCommand(command: string[]): string[] {
  const [program = '', flag, line] = command;
  if (SHELL.test(path.basename(program)) && flag === '-c' && line !== undefined) {
    const entries = parseShell(line, (name) => `$${name}`);
    const isSimple = !line.includes('\n') && entries.every((entry) => typeof entry === 'string');
    return isSimple ? simpleCommand(entries.flatMap((word) => (word === '$@' ? command.slice(4) : word))) : [];
  }
  // With another PATH, the launcher cannot tell what the command finds.
  if (program.startsWith('PATH=')) return [];
  return program === 'env' || /^\w+=/.test(program) ? simpleCommand(command.slice(1)) : command;
}

/** Whether a shell would have left the word as it is. */
const isLiteral = (word: string) => !/^-|[$`~*?]/.test(word);

/** The script of `ruby FILE` or `bundle exec ruby FILE`, if it does not exist. Ruby then stops before RUBYOPT. */
export function missingScript({ command, cwd }: Invocation): string | undefined {
  const words = simpleCommand(command);
  const bundle = words.findIndex((word, at) => path.basename(word) === 'bundle' && words[at + 1] === 'exec');
  const [program = '', ...args] = bundle < 0 ? words : words.slice(bundle + 2);
  if (!/^ruby[\d.]*$/.test(path.basename(program))) return undefined;
  const script = args.find((word) => !PLAIN_OPTION.test(word));
  return script && isLiteral(script) && !existsSync(path.resolve(cwd, script)) ? script : undefined;
}

/** For a command that ended with a status other than 0, and in which no Ruby reported. */
export function failedStart(invocation: Invocation, exitStatus: number): UserError {
  const { command, cwd, env } = invocation;
  const script = missingScript(invocation);
  if (script) return new UserError(`Ruby did not find ${script} in ${cwd} (LoadError).`, 'Check the path.');

  const [program] = simpleCommand(command);
  const isNamed = program && isLiteral(program) && !BUILT_INS.test(program);
  if (exitStatus === NOT_FOUND && isNamed && !findExecutable(program, cwd, env))
    return new UserError(
      `The command "${program}" was not found.`,
      'Check its spelling, and that its folder is on PATH.',
    );

  const line = command.join(' ');
  const meaning = { [NOT_FOUND]: ' (command not found)', [NOT_EXECUTABLE]: ' (not executable)' }[exitStatus] ?? '';
  const mayDropOptions = /\b(ssh|sudo|su|docker|podman|env +-i)\b|\bRUBYOPT\b/.test(line);
  return new UserError(
    `\`${line}\` failed with exit status ${exitStatus}${meaning}, and never started Ruby with the tracker.`,
    `See its output for the cause.${mayDropOptions ? ` ${KEEP_RUBYOPT}` : ''}`,
  );
}
