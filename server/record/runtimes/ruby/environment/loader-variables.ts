// macOS removes the dynamic loader's variables from the environment of its own programs, such as /usr/bin/env and
// /bin/sh. Database drivers often need them, so they are carried past each such program that Heapline adds to a run.
import { quote } from 'shell-quote';
import type { Environment } from '../../../../base/executable';

/** An extended regular expression, which `sed`, fish and JavaScript all read alike. */
const NAME = '(DYLD_[A-Za-z0-9_]*|LD_LIBRARY_PATH)';

/** `export -p` starts each line with `export`, `declare -x` or the like. The shell's own `printf` sees the values. */
const PRINT_FROM_BOURNE_SHELL = [
  `export -p | LC_ALL=C /usr/bin/env sed -nE 's/^[a-z]+( -[A-Za-z]+)* ${NAME}[= ].*/\\2/p' |`,
  `while read -r name; do eval "printf '%s=%s\\\\000' $name \\"\\\${$name-}\\""; done`,
].join(' ');

const PRINT_FROM_FISH = `for name in (set -xn | string match -r '^${NAME.replace('(', '(?:')}$'); printf '%s=%s\\000' $name "$$name"; end`;

/** Code for the named shell that prints these variables as `env -0` would. Undefined for a shell of another syntax. */
export function printLoaderVariables(shellName: string): string | undefined {
  if (shellName === 'fish') return PRINT_FROM_FISH;
  return /^(ba|da|k|z)?sh$/.test(shellName) ? PRINT_FROM_BOURNE_SHELL : undefined;
}

export function loaderVariables(env: Environment): Record<string, string> {
  const pattern = new RegExp(`^${NAME}$`);
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => (pattern.test(name) && value !== undefined ? [[name, value]] : [])),
  );
}

/** Makes a `/bin/sh -c LINE` command export these variables again before its line. Any other comes back as it is. */
export function keepingLoaderVariables(command: string[], env: Environment): string[] {
  const [shell, flag, line, ...rest] = command;
  if (shell !== '/bin/sh' || flag !== '-c' || line === undefined) return command;
  const exports = Object.entries(loaderVariables(env)).map(([name, value]) => `export ${name}=${quote([value])}; `);
  return [shell, flag, exports.join('') + line, ...rest];
}
