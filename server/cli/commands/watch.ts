import { InvalidArgumentError, Option, type Command } from 'commander';
import { CONTROL_COMMANDS } from '../../live/control-commands';
import { DEFAULT_LEAK_SETTINGS as DEFAULTS } from '../../live/leak-settings';
import { examples } from '../terminal';
import type { WatchFlags } from '../watch-command';

const EXAMPLES = examples(
  ['heapline watch', 'follow a `heapline run` that is going on in another terminal'],
  ['heapline watch --threshold 200 -- bin/rails server', 'start a program and follow it'],
  ['heapline watch --capture-dir tmp/heapline', 'follow a program in a container'],
  ['heapline watch --port 9229', 'record a Node.js process that was started with --inspect'],
  ['heapline watch --send reset', 'forget what has been recorded so far, such as boot'],
);

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above zero.');
}

function whole(text: string): number {
  if (Number.isInteger(positive(text))) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function register(program: Command): void {
  program
    .command('watch')
    .description('follow a running program, and print the lines whose live objects keep growing')
    .usage('[options] [-- COMMAND [ARG...]]')
    .argument('[command...]', 'a program to start; without one, a `heapline run` that is going on is followed')
    .addOption(
      new Option('--pid <pid>', 'follow the `heapline run` with this pid').argParser(whole).conflicts('captureDir'),
    )
    .option('--capture-dir <dir>', 'follow the `heapline run` that was given this folder')
    .addOption(
      new Option('--port <port>', 'record the Node.js process whose inspector is on this port of 127.0.0.1')
        .argParser(whole)
        .conflicts(['pid', 'captureDir', 'send']),
    )
    .option('--retained', 'Node.js: measure the bytes that stay alive instead of the bytes allocated')
    .option('--threshold <objects>', 'live objects gained for one increase', whole, DEFAULTS.threshold)
    .option('--increases <count>', 'increases that make a leak', whole, DEFAULTS.increases)
    .option('--interval <seconds>', 'time between samples', positive, DEFAULTS.intervalSeconds)
    .addOption(new Option('--send <command>', 'give the program one command, and exit').choices(CONTROL_COMMANDS))
    .option(
      '-o, --output <file>',
      'save the profile, with its leaks (default with a COMMAND or --port: "profile.heapline")',
    )
    .passThroughOptions()
    .addHelpText('after', EXAMPLES)
    .action(async (command: string[], flags: WatchFlags) => {
      const { watchCommand } = await import('../watch-command');
      process.exitCode = await watchCommand(command, flags);
    });
}
