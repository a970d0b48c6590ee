import { Option, type Command } from 'commander';
import { RUNTIME_IDS } from '../../launch/choose-runtime';
import type { RunFlags } from '../run-command';
import { examples } from '../terminal';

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
    .action(async (command: string[], flags: RunFlags) => {
      const { runCommand } = await import('../run-command');
      process.exitCode = await runCommand(command, flags);
    });
}
