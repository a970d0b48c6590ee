import { InvalidArgumentError, Option, type Command } from 'commander';
import type { GrowthRule } from '../../analysis/leaks/growth';
import { gainOf, leakDetails, leakText, measureOf, type Leak } from '../../analysis/leaks/leak';
import { DEFAULT_LEAK_SETTINGS as DEFAULTS } from '../../analysis/leaks/leak-settings';
import { ruleText, verdictLines, type Verdict } from '../../analysis/leaks/verdict';
import { renderSummary } from '../../analysis/report/summary';
import { printable } from '../../base/text/escape';
import { UserError } from '../../base/user-error';
import { CONTROL_COMMANDS, type ControlCommand } from '../../protocol/control-commands';
import { sendCommand, startAndWatch, watchRunning, type LeakWatch, type WatchTarget } from '../../session/watch';
import { colorsFor, examples } from '../terminal';
import { endAs, runPrinter } from './run';

interface WatchFlags extends GrowthRule, WatchTarget {
  interval: number;
  send?: ControlCommand;
  output?: string;
  malloc?: boolean;
}

const DEFAULT_OUTPUT = 'profile.heapline';

/** Prints a leak when it is found, when its holder is, each time it has grown by half, and when it stops. */
function leakPrinter(stream: NodeJS.WriteStream): (leaks: Leak[]) => void {
  const colors = colorsFor(stream);
  const printed = new Map<string, Leak>();
  const print = (text: string, paint: (text: string) => string = String) => stream.write(`${paint(printable(text))}\n`);
  return (leaks) => {
    for (const [label, old] of printed) {
      if (leaks.some(({ place }) => place.label === label)) continue;
      printed.delete(label);
      // It may have joined another line's leak, or a reload may have moved it.
      if (
        leaks.some(({ otherPlaces, nativeBytes }) =>
          old.isNative ? nativeBytes : otherPlaces?.some((it) => it.label === label),
        )
      )
        continue;
      const moved = leaks.find(({ place }) => place.file === old.place.file && !printed.has(place.label));
      if (moved?.place.method === old.place.method) printed.set(moved.place.label, old);
      else print(`${label}: No longer growing.`, colors.green);
    }
    for (const leak of leaks) {
      const before = printed.get(leak.place.label);
      const isSame = before && measureOf(before) === measureOf(leak) && before.holder === leak.holder;
      if (isSame && gainOf(leak) < gainOf(before) * 1.5) continue;
      printed.set(leak.place.label, leak);
      print(`${leak.place.label}: ${leakText(leak)}`, colors.yellow);
      if (!before) for (const { text } of leakDetails(leak)) print(`  ${text}`);
    }
  };
}

function printVerdict(verdict: Verdict, stream: NodeJS.WriteStream): void {
  const colors = colorsFor(stream);
  const [headline = '', ...rest] = verdictLines(verdict).map(printable);
  const paint = verdict.leaks.length > 0 ? colors.yellow : String;
  stream.write(['', colors.bold(paint(headline)), ...rest, ''].join('\n'));
}

function leakWatch(flags: WatchFlags, stream: NodeJS.WriteStream): LeakWatch {
  const reported = new Set<string>();
  return {
    leaks: { threshold: flags.threshold, increases: flags.increases, intervalSeconds: flags.interval },
    onLeaks: leakPrinter(stream),
    onError(error) {
      const message = printable((error as Error).message);
      if (!reported.has(message)) process.stderr.write(`heapline: ${message}\n`);
      reported.add(message);
    },
  };
}

async function follow(flags: WatchFlags): Promise<void> {
  // No `heapline run` saves what comes through an inspector.
  const output = flags.output ?? (flags.port ? DEFAULT_OUTPUT : undefined);
  const { profile, verdict } = await watchRunning(flags, output, {
    ...leakWatch(flags, process.stdout),
    onAttached(label, leave) {
      process.once('SIGINT', leave).once('SIGTERM', leave);
      const rule = flags.port ? '' : ` for ${ruleText(flags)}`;
      process.stderr.write(`heapline: Watching ${printable(label)}${rule}. Ctrl-C leaves it running.\n`);
    },
  });
  process.stdout.write(`\n${renderSummary(profile, { color: colorsFor(process.stdout).isColorSupported })}`);
  if (output) process.stderr.write(`heapline: Saved ${printable(output)}\n`);
  printVerdict(verdict, process.stdout);
}

async function start(command: string[], flags: WatchFlags): Promise<void> {
  const { output = DEFAULT_OUTPUT, captureDir, retained, malloc, send, pid, port } = flags;
  if (send || pid || port)
    throw new UserError('--send, --pid and --port are for a program that is running.', 'Leave out the command.');
  const listener = { ...runPrinter(output), ...leakWatch(flags, process.stderr) };
  const ending = await startAndWatch(command, { output, captureDir, retained, malloc }, listener);
  endAs(ending);
  if (ending.verdict) printVerdict(ending.verdict, process.stderr);
}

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
    .description('follow a running program, and print the lines and the native memory that keep growing')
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
    .option('--malloc', 'track the C allocator too, which names the line of a native leak (Linux)')
    .option('--threshold <objects>', 'live objects, or kB, gained for one increase', whole, DEFAULTS.threshold)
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
      if (command.length > 0) await start(command, flags);
      else if (flags.malloc)
        throw new UserError(
          'A run that has started cannot change what it measures.',
          'Give --malloc to `heapline run`.',
        );
      else await (flags.send ? sendCommand(flags, flags.send) : follow(flags));
    });
}
