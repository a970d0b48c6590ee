import { spawn } from 'node:child_process';
import path from 'node:path';
import { quote } from 'shell-quote';
import type { Environment } from '../../../../base/executable';
import { loaderVariables, printLoaderVariables } from './loader-variables';
import type { Activation, Search } from './version-manager';

export const TIMEOUT_MS = 15_000;
/** Marks both ends of the answer, since start-up files print too. Its NULs keep any variable from holding it. */
const FENCE = '\0heapline\0';
const ESCAPED_FENCE = FENCE.replaceAll('\0', '\\000');

const PRINT_FROM_RUBY = [
  'ENV["PATH"] = [RbConfig::CONFIG["bindir"], ENV["PATH"]].join(":")',
  `print "${ESCAPED_FENCE}", ENV.map { |name, value| name.b + "=" + value.b }.join("\\0"), "${ESCAPED_FENCE}"`,
].join(';');
const PRINT_FENCE = `printf '${ESCAPED_FENCE}'`;

/** What runs between opening a terminal and its first command. chruby, mise, rvm and direnv switch versions there. */
const PROMPT_HOOKS: Record<string, string> = {
  bash: 'cd "$HEAPLINE_FOLDER"; for hook in "${PROMPT_COMMAND[@]}"; do eval "$hook"; done',
  zsh: 'cd "$HEAPLINE_FOLDER"; for hook in $precmd_functions $preexec_functions; do $hook; done',
  fish: 'cd "$HEAPLINE_FOLDER"; emit fish_prompt',
};

/** Runs a command that prints an environment. If it prints none, the error is the last line of its stderr. */
function ask({ command, env }: Activation, search: Search): Promise<Environment> {
  search.log(`Finding the environment of ${search.cwd}: ${quote(command)}`);
  return new Promise((resolve, reject) => {
    // In a session of its own, an interactive shell cannot take over a terminal of ours.
    const child = spawn(command[0]!, command.slice(1), {
      cwd: search.cwd,
      env: { ...search.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    let [output, errors] = ['', ''];
    const fail = (cause: string) => {
      clearTimeout(timer);
      reject(new Error(cause));
    };
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      fail(`no answer in ${TIMEOUT_MS / 1000} seconds`);
    }, TIMEOUT_MS);
    child.stderr.setEncoding('utf8').on('data', (text: string) => (errors += text));
    // An agent started by a start-up file can hold the pipes open, so the answer is taken as soon as it is whole.
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      const [, answer, rest] = (output += text).split(FENCE);
      if (answer === undefined || rest === undefined) return;
      clearTimeout(timer);
      const pairs = answer.split('\0').flatMap((pair) => (pair.includes('=') ? [pair.split(/=(.*)/s, 2)] : []));
      resolve(Object.fromEntries(pairs));
    });
    child.on('error', (error) => fail(error.message));
    child.on('close', (status) => fail(errors.trim().split('\n').pop() || `exit status ${status}`));
  });
}

/** The environment as the activated Ruby itself sees it, with that Ruby first on PATH. */
export async function askRuby({ command, env }: Activation, search: Search): Promise<Environment> {
  const seen = await ask({ command: [...command, '-rrbconfig', '-e', PRINT_FROM_RUBY], env }, search);
  // Several version managers are shell scripts, which lose these on macOS.
  return { ...loaderVariables(search.env), ...seen };
}

/** The environment of a new terminal in the folder. VS Code's terminals are login shells on macOS alone. */
export async function askShell(search: Search): Promise<Environment> {
  const shell = search.env.SHELL || '/bin/sh';
  const name = path.basename(shell);
  const steps = [PROMPT_HOOKS[name], PRINT_FENCE, '/usr/bin/env -0', printLoaderVariables(name), PRINT_FENCE];
  const script = steps.filter(Boolean).join('; ');
  const command = [shell, ...(process.platform === 'darwin' ? ['-l'] : []), '-i', '-c', script];
  const env = await ask({ command, env: { HEAPLINE_FOLDER: search.cwd } }, search);
  for (const ours of ['HEAPLINE_FOLDER', '_']) delete env[ours];
  return env;
}
