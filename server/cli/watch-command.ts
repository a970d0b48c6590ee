import { checkOutput, saveProfile } from '../launch/output-file';
import { checkPlatform } from '../launch/recorded-run';
import { attachToRun } from '../live/attached-run';
import type { ControlCommand } from '../live/control-commands';
import type { GrowthRule } from '../live/growth';
import { leakDetails, leaksOf, leakText, type Leak } from '../live/leak';
import { findRun, listRuns, noRunError, type FoundRun } from '../live/running';
import type { Subject } from '../live/subject';
import { Watcher } from '../live/watcher';
import { ProfileView } from '../query/view';
import { renderSummary } from '../report/summary';
import { printable } from '../text/escape';
import { UserError } from '../user-error';
import { runCommand } from './run-command';
import { colorsFor } from './terminal';

export interface WatchFlags extends GrowthRule {
  interval: number;
  pid?: number;
  captureDir?: string;
  send?: ControlCommand;
  output?: string;
}

/** Prints a leak when it is found, each time it has grown by half, and when it stops. */
function leakPrinter(stream: NodeJS.WriteStream): (leaks: Leak[]) => void {
  const colors = colorsFor(stream);
  const printed = new Map<string, number>();
  const print = (text: string, paint: (text: string) => string = String) => stream.write(`${paint(printable(text))}\n`);
  return (leaks) => {
    for (const leak of leaks) {
      const before = printed.get(leak.place.label);
      if (before !== undefined && leak.gainedObjects < before * 1.5) continue;
      printed.set(leak.place.label, leak.gainedObjects);
      print(`${leak.place.label}: ${leakText(leak)}`, colors.yellow);
      if (before === undefined) for (const { text } of leakDetails(leak)) print(`  ${text}`);
    }
    for (const label of printed.keys()) {
      if (leaks.some(({ place }) => place.label === label)) continue;
      printed.delete(label);
      print(`${label}: No longer growing.`, colors.green);
    }
  };
}

function watch(recording: Pick<Subject, 'read' | 'send'>, flags: WatchFlags, stream: NodeJS.WriteStream): Watcher {
  const print = leakPrinter(stream);
  const reported = new Set<string>();
  return new Watcher(recording, {
    leaks: { threshold: flags.threshold, increases: flags.increases, intervalSeconds: flags.interval },
    viewOf: (profile) => new ProfileView(profile),
    onUpdate: (profile) => print(leaksOf(profile)),
    onError(error) {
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

async function follow(subject: Subject, flags: WatchFlags): Promise<void> {
  const { threshold, increases, output } = flags;
  process.once('SIGINT', subject.stop).once('SIGTERM', subject.stop);
  const rule = `${increases} increases of ${threshold} live objects`;
  process.stderr.write(`heapline: Watching ${printable(subject.label)} for ${rule}. Ctrl-C leaves it running.\n`);
  const watcher = watch(subject, flags, process.stdout);
  await subject.ended;
  await watcher.stop();
  const profile = watcher.withLeaks(await subject.finish());
  if (output) await saveProfile(output, profile);
  process.stdout.write(`\n${renderSummary(profile, { color: colorsFor(process.stdout).isColorSupported })}`);
}

/** Carries out `heapline watch` and returns its exit status. */
export async function watchCommand(command: string[], flags: WatchFlags): Promise<number> {
  const { send, pid, captureDir, output } = flags;
  if (command.length > 0) {
    if (send || pid)
      throw new UserError('--send and --pid are for a program that is running.', 'Leave out the command.');
    return runCommand(command, { output: output ?? 'profile.heapline', captureDir, live: true }, (run) => {
      const watcher = watch(run, flags, process.stderr);
      return { stop: () => watcher.stop(), annotate: (profile) => watcher.withLeaks(profile) };
    });
  }
  checkPlatform();
  if (output) checkOutput(output);
  const subject = await attachToRun(chooseRun(flags));
  try {
    await (send ? subject.send(send) : follow(subject, flags));
    return 0;
  } finally {
    subject.stop();
    await subject.dispose();
  }
}
