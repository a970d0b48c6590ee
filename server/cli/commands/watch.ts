import { InvalidArgumentError, Option, type Command } from 'commander';
import type { GrowthRule } from '../../analysis/leaks/growth';
import { gainOf, leakDetails, leaksOf, leakText, measureOf, type Leak } from '../../analysis/leaks/leak';
import { DEFAULT_LEAK_SETTINGS as DEFAULTS } from '../../analysis/leaks/leak-settings';
import { ruleText, verdictLines, type Verdict } from '../../analysis/leaks/verdict';
import { renderSummary } from '../../analysis/report/summary';
import { printable } from '../../base/text/escape';
import { UserError } from '../../base/user-error';
import { ProfileView } from '../../model/query/view';
import { CONTROL_COMMANDS, type ControlCommand } from '../../protocol/control-commands';
import { checkOutput, saveProfile } from '../../record/launch/output-file';
import { checkPlatform, realFolder } from '../../record/launch/recorded-run';
import { CaptureRemoved } from '../../record/launch/removed-capture';
import type { Subject } from '../../record/launch/subject';
import { attachToPort, attachToRun } from '../../record/live/attached-run';
import { findRun, listRuns, noRunError, type FoundRun } from '../../record/live/running';
import { Watcher } from '../../record/live/watcher';
import { colorsFor, examples } from '../terminal';
import { runCommand } from './run';

interface WatchFlags extends GrowthRule {
  interval: number;
  pid?: number;
  captureDir?: string;
  port?: number;
  retained?: boolean;
  send?: ControlCommand;
  output?: string;
}

const DEFAULT_OUTPUT = 'profile.heapline';

/** Prints a leak when it is found, each time it has grown by half, and when it stops. */
function leakPrinter(stream: NodeJS.WriteStream): (leaks: Leak[]) => void {
  const colors = colorsFor(stream);
  const printed = new Map<string, Leak>();
  const print = (text: string, paint: (text: string) => string = String) => stream.write(`${paint(printable(text))}\n`);
  return (leaks) => {
    for (const [label, old] of printed) {
      if (leaks.some(({ place }) => place.label === label)) continue;
      printed.delete(label);
      // A reload may have moved the line.
      const moved = leaks.find(({ place }) => place.file === old.place.file && !printed.has(place.label));
      if (moved?.place.method === old.place.method) printed.set(moved.place.label, old);
      else print(`${label}: No longer growing.`, colors.green);
    }
    for (const leak of leaks) {
      const before = printed.get(leak.place.label);
      if (before && measureOf(before) === measureOf(leak) && gainOf(leak) < gainOf(before) * 1.5) continue;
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

function watch(recording: Pick<Subject, 'read' | 'send'>, flags: WatchFlags, stream: NodeJS.WriteStream): Watcher {
  const print = leakPrinter(stream);
  const reported = new Set<string>();
  return new Watcher(recording, {
    leaks: { threshold: flags.threshold, increases: flags.increases, intervalSeconds: flags.interval },
    viewOf: (profile) => new ProfileView(profile),
    onUpdate: (profile) => print(leaksOf(profile)),
    onError(error) {
      // The run says that itself.
      if (error instanceof CaptureRemoved) return;
      const message = printable((error as Error).message);
      if (!reported.has(message)) process.stderr.write(`heapline: ${message}\n`);
      reported.add(message);
    },
  });
}

function chooseRun({ pid, captureDir }: WatchFlags): FoundRun {
  if (captureDir) return findRun(captureDir);
  const runs = listRuns();
  const chosen = runs.filter(({ manifest }) => pid === undefined || manifest.pid === pid);
  if (chosen.length === 1) return chosen[0]!;
  if (runs.length === 0) throw noRunError();
  throw new UserError(
    pid ? `No \`heapline run\` has the pid ${pid}.` : 'Several programs are being recorded.',
    ['Choose one:', ...runs.map(({ manifest }) => `  --pid ${manifest.pid}  ${manifest.command.join(' ')}`)].join('\n'),
  );
}

async function follow(subject: Subject, flags: WatchFlags, output?: string): Promise<void> {
  process.once('SIGINT', subject.stop).once('SIGTERM', subject.stop);
  const rule = flags.port ? '' : ` for ${ruleText(flags)}`;
  process.stderr.write(`heapline: Watching ${printable(subject.label)}${rule}. Ctrl-C leaves it running.\n`);
  const watcher = watch(subject, flags, process.stdout);
  await subject.ended;
  await watcher.stop();
  const profile = watcher.withLeaks(await subject.finish());
  if (output) await saveProfile(output, profile);
  process.stdout.write(`\n${renderSummary(profile, { color: colorsFor(process.stdout).isColorSupported })}`);
  if (output) process.stderr.write(`heapline: Saved ${printable(output)}\n`);
  printVerdict(watcher.verdict(profile), process.stdout);
}

async function start(command: string[], flags: WatchFlags): Promise<number> {
  const { output = DEFAULT_OUTPUT, captureDir, retained } = flags;
  let verdict: Verdict | undefined;
  const status = await runCommand(command, { output, captureDir, retained, live: true }, (run) => {
    const watcher = watch(run, flags, process.stderr);
    return {
      stop: () => watcher.stop(),
      annotate(profile) {
        verdict = watcher.verdict(profile);
        return watcher.withLeaks(profile);
      },
    };
  });
  if (verdict) printVerdict(verdict, process.stderr);
  return status;
}

/** Carries out `heapline watch` and returns its exit status. */
async function watchCommand(command: string[], flags: WatchFlags): Promise<number> {
  const { send, pid, port, retained } = flags;
  if (command.length > 0) {
    if (send || pid || port)
      throw new UserError('--send, --pid and --port are for a program that is running.', 'Leave out the command.');
    return start(command, flags);
  }
  if (retained && !port)
    throw new UserError('A run that has started cannot change what it measures.', 'Give --retained to `heapline run`.');
  checkPlatform();
  // No `heapline run` saves what comes through an inspector.
  const output = flags.output ?? (port ? DEFAULT_OUTPUT : undefined);
  if (output) checkOutput(output);
  const subject = await (port
    ? attachToPort(port, realFolder('.', 'root'), {}, { retained })
    : attachToRun(chooseRun(flags)));
  try {
    await (send ? subject.send(send) : follow(subject, flags, output));
    return 0;
  } finally {
    subject.stop();
    await subject.dispose();
  }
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
    .description('follow a running program, and print the lines whose live objects or bytes keep growing')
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
      process.exitCode = await watchCommand(command, flags);
    });
}
