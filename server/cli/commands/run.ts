import path from 'node:path';
import { Option, type Command } from 'commander';
import { renderSummary } from '../../analysis/report/summary';
import { printable } from '../../base/text/escape';
import {
  recordInForeground,
  RUNTIME_IDS,
  type ForegroundEnding,
  type ForegroundListener,
  type ForegroundOptions,
} from '../../session/foreground-run';
import { colorsFor, examples } from '../terminal';

export function say(message: string): void {
  process.stderr.write(`heapline: ${printable(message)}\n`);
}

/** Tells of a run on stderr, since stdout is the program's. */
export function runPrinter(output: string): ForegroundListener {
  // Nobody reading the summary, as in `2>&1 | head`, is no reason to change the exit status.
  process.stderr.on('error', () => {});
  return {
    onProgress: say,
    onSaved(profile, previous) {
      process.stderr.write(`\n${renderSummary(profile, { color: colorsFor(process.stderr).isColorSupported })}`);
      if (previous) say(`The program failed, so the previous profile was kept as ${path.relative('.', previous)}`);
      say(`Saved ${output}`);
    },
  };
}

/** Takes on the run's exit status, and throws its error. */
export function endAs({ exitStatus, error }: ForegroundEnding): void {
  process.exitCode = exitStatus;
  if (error) throw error;
}

const EXAMPLES = examples(
  ['heapline run -- ruby script.rb', 'profile a script'],
  ['heapline run -o specs.heapline -- bundle exec rspec spec/models', 'profile tests, and name the profile'],
  ['heapline run --live -- bin/rails server', 'start a server, to follow with `heapline watch` or the editor'],
  ['RUBY_GC_HEAP_GROWTH_FACTOR=1.1 heapline run -- rake import', 'try a GC setting, which the profile records'],
);

export function register(program: Command): void {
  program
    .command('run')
    .description('run a command and record what every Ruby or Node.js process in it allocates')
    .usage('[options] -- COMMAND [ARG...]')
    .argument('<command...>', 'the program and its arguments')
    .option('-o, --output <file>', 'where to save the profile', 'profile.heapline')
    .option('--root <dir>', 'the folder of your own code (default: the current folder)')
    .option('--deep', 'watch method calls too, to find work that is repeated or never used; slower')
    .option('--malloc', 'track the C allocator too (Linux)')
    .option('--paused', 'record nothing until resumed')
    .option('--live', 'answer "heapline watch" and the editor even while the program is idle')
    .option('--heap', 'take a heap snapshot as each process ends')
    .option('--heap-strings', 'as --heap, and let snapshots hold the contents of duplicated strings')
    .option('--disable-gc', 'run with the garbage collector off')
    .option('--retained', 'Node.js: measure the bytes that stay alive instead of the bytes allocated')
    .addOption(new Option('--runtime <name>', 'what to record (default: by the command)').choices(RUNTIME_IDS))
    .option('--capture-dir <dir>', 'keep the live capture here, such as in a folder shared with a container')
    .passThroughOptions()
    .addHelpText('after', EXAMPLES)
    .action(async (command: string[], flags: ForegroundOptions) => {
      endAs(await recordInForeground(command, flags, runPrinter(flags.output)));
    });
}
