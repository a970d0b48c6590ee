import { Command } from 'commander';
import { version } from '../../package.json';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import { colorsFor, examples } from './terminal';

/** Status 1 is for a failed `check`, so that CI can tell a budget that was broken from a check that never ran. */
const ERROR_STATUS = 2;

const program = new Command('heapline')
  .description('See how many objects and bytes each line of a Ruby program allocates and keeps.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help for the options and examples.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : ERROR_STATUS))
  .addHelpText(
    'after',
    examples(
      ['heapline run -o app.heapline -- ruby app.rb', 'record a profile'],
      ['heapline report app.heapline', 'rank its lines'],
      ['heapline annotate app.heapline', 'read the source with its figures'],
    ),
  );

/** A file of commands/. */
export interface CommandModule {
  register(program: Command): void;
}

/** Carries out the command line, and sets the exit status. */
export async function runProgram(commands: CommandModule[]): Promise<void> {
  for (const command of commands) command.register(program);

  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit();
    process.stderr.write(`heapline: Cannot write the output (${error.code}).\n`);
    process.exit(ERROR_STATUS);
  });

  try {
    await program.parseAsync();
  } catch (error) {
    const message =
      error instanceof UserError
        ? `${error.problem}\n${error.remedy}`
        : `Unexpected error, which is a bug in Heapline.\n${error instanceof Error ? error.stack : String(error)}`;
    const lines = message.split('\n').map(printable).join('\n');
    process.stderr.write(`${colorsFor(process.stderr).red('heapline:')} ${lines}\n`);
    // A command may have chosen a status of its own before it threw.
    process.exitCode ||= ERROR_STATUS;
  }
}
