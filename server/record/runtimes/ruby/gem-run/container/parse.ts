import path from 'node:path';
import type { Environment } from '../../../../../base/executable';
import { readFlags, type Flag } from './flags';
import { afterWrappers } from './wrappers';

/** A `run` or `exec` of a container engine. */
export interface ContainerCommand {
  words: string[];
  /** The engine's own folder and variables, after any `env` and `sudo`. */
  cwd: string;
  env: Environment;
  /** The flags between `compose` and the verb. Undefined unless it is a command of Compose. */
  composeFlags?: Flag[];
  /** The index of `run` or `exec`. */
  verbAt: number;
  /** The verb's flags. They end at the target: whatever follows that is the inner command. */
  flags: Flag[];
  /** The image, container or service. */
  target?: string;
}

/** Nearly every flag takes a value, so these lists are of those that take none. */
function allBut(...lists: string[]): (name: string) => boolean {
  const switches = new Set(lists.join(' ').split(/\s+/));
  return (name) => !switches.has(name);
}

/** Docker's, Podman's and nerdctl's. The last two accept them after a verb too. */
const GLOBAL = `--debug --debug-full --experimental --help --kube-hide-dupe --noout --remote --selinux-enabled --syslog
  --tls --tlsverify --trace --transient-store --version -D`;
/** Compose takes a value for this one. */
const NERDCTL = '--insecure-registry';
const COMPOSE = `--all-resources --compatibility --dry-run --no-ansi --no-cleanup --skip-hostname-check --verbose`;
const RUN_AND_EXEC = '--detach --interactive --privileged --tty -d -i -t';

const TAKES_VALUE = {
  global: allBut(GLOBAL, NERDCTL, '-h -r -v'),
  run: allBut(
    GLOBAL,
    NERDCTL,
    RUN_AND_EXEC,
    `--disable-content-trust --env-host --http-proxy --init --no-healthcheck --no-hostname --no-hosts --oom-kill-disable
    --passwd --publish-all --quiet --read-only --read-only-tmpfs --replace --rm --rmi --rootfs --sig-proxy --tls-verify
    --unsetenv-all --use-api-socket -P -q`,
  ),
  exec: allBut(GLOBAL, NERDCTL, RUN_AND_EXEC, '--latest --no-session -l'),
  compose: allBut(GLOBAL, COMPOSE, '-h -v'),
  composeVerb: allBut(
    GLOBAL,
    RUN_AND_EXEC,
    `--build --dry-run --no-build --no-color --no-deps --no-log-prefix --no-tty --no-TTY --quiet --quiet-build
    --quiet-pull --remove-orphans --rm --service-ports --use-aliases -P -q -T`,
  ),
};

/** Undefined unless the command runs another in a container. */
export function parseContainerCommand(
  command: string[],
  cwd = '.',
  env: Environment = {},
): ContainerCommand | undefined {
  const start = afterWrappers({ words: command, at: 0, cwd, env });
  if (!start) return undefined;
  const { words } = start;
  const program = path.basename(words[start.at] ?? '');
  if (!/^((docker|podman)(-compose)?|nerdctl)$/.test(program)) return undefined;

  const isStandalone = program.endsWith('-compose');
  let verbAt = isStandalone ? start.at : readFlags(words, start.at + 1, TAKES_VALUE.global).next;
  let composeFlags: Flag[] | undefined;
  if (isStandalone || words[verbAt] === 'compose') {
    const takesValue = (name: string) => TAKES_VALUE.compose(name) && !(program === 'nerdctl' && name === NERDCTL);
    ({ flags: composeFlags, next: verbAt } = readFlags(words, verbAt + 1, takesValue));
  } else if (words[verbAt] === 'container') {
    verbAt = readFlags(words, verbAt + 1, TAKES_VALUE.global).next;
  }
  const verb = words[verbAt];
  if (verb !== 'run' && verb !== 'exec') return undefined;
  const { flags, next } = readFlags(words, verbAt + 1, TAKES_VALUE[composeFlags ? 'composeVerb' : verb]);
  return { words, cwd: start.cwd, env: start.env, composeFlags, verbAt, flags, target: words[next] };
}
