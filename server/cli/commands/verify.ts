import path from 'node:path';
import type { Command } from 'commander';
import { verdictAsJson, verdictPage } from '../../analysis/compare/verdict-page';
import { UserError } from '../../base/user-error';
import { recordInForeground } from '../../session/foreground-run';
import { verify } from '../../session/verify';
import { openLocal } from '../open-local';
import { addProjectOptions, formatOption, type ProjectFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';
import { say } from './run';

interface VerifyFlags extends ProjectFlags {
  output: string;
  format: 'text' | 'markdown' | 'json';
}

const FOR_PEOPLE = { skipsPassThroughs: true };

/** The program's stdout goes to stderr, so that stdout holds the verdict alone. */
async function record(
  command: string[],
  baseline: string,
  { output, root }: VerifyFlags,
  recordedWith: Record<string, unknown> = {},
) {
  if (path.resolve(output) === path.resolve(baseline))
    throw new UserError(`The new profile would replace the baseline, ${baseline}.`, 'Name another file with --output.');
  const [malloc, disableGc, deep, retained] = ['malloc', 'disableGc', 'deep', 'retained'].map(
    (name) => recordedWith[name] === true,
  );
  const { error } = await recordInForeground(
    command,
    { output, root, malloc, disableGc, deep, retained, keepsStdoutFree: true },
    { onProgress: say, onSaved: () => say(`Saved ${output}`) },
  );
  if (error) throw error;
  return output;
}

async function verifyCommand(baseline: string, rest: string[], flags: VerifyFlags): Promise<void> {
  const isCommand = process.argv.includes('--');
  if (!isCommand && rest.length !== 1)
    throw new UserError(
      'verify needs a second profile, or a command to record.',
      'Write `verify BEFORE AFTER` or `verify BEFORE -- COMMAND…`.',
    );
  const before = await openLocal(baseline, flags, FOR_PEOPLE);
  const file = isCommand ? await record(rest, baseline, flags, before.profile.run.options) : rest[0]!;
  const { verdict, exitStatus } = await verify(before, await openLocal(file, flags, FOR_PEOPLE));
  process.exitCode = exitStatus;
  process.stdout.write(
    render(flags.format, { page: () => verdictPage(verdict), json: () => ({ ...verdictAsJson(verdict), exitStatus }) }),
  );
}

const EXAMPLES = examples(
  ['heapline verify before.heapline after.heapline', 'better, worse, the same, or not comparable'],
  ['heapline verify before.heapline -- bin/rails test', 'record the second run now'],
);

export function register(program: Command): void {
  const command = program
    .command('verify')
    .description('say whether a change helped; exit with 1 if it hurt, and 2 if the runs cannot be compared')
    .usage('[options] BEFORE AFTER | BEFORE -- COMMAND [ARG...]')
    .argument('<before>', 'the baseline')
    .argument('<after...>', 'the later profile, or after -- a command to record')
    .option('-o, --output <file>', 'where to save the profile of the command', 'after.heapline')
    .addOption(formatOption('text', 'markdown', 'json'));
  addProjectOptions(command).addHelpText('after', EXAMPLES).action(verifyCommand);
}
