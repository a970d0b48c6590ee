import type { Command } from 'commander';
import { memoryAsJson, memoryPage } from '../../analysis/report/memory-page';
import type { RunInfo } from '../../model/profile/model';
import { outcomeOf } from '../../model/profile/outcome';
import type { Rerun } from '../../protocol/memory';
import { requireAccounts } from '../../session/memory';
import { openLocal } from '../open-local';
import { addProjectOptions, formatOption, wholeNumber, type ProjectFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';

interface MemoryFlags extends ProjectFlags {
  top: number;
  format: 'text' | 'markdown' | 'json';
}

const shellWord = (word: string) => (/^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** Only two runs that did all their work can be compared, so a server's gets no such command. */
function rerunCommand(run: RunInfo, file: string, { option, env = {} }: Rerun): string | undefined {
  if (run.command.length === 0 || (!option && outcomeOf(run) !== 'finished')) return undefined;
  const settings = Object.entries(env).map((pair) => pair.join('='));
  const start = option ? ['heapline', 'run', `--${option}`] : [...settings, 'heapline', 'verify', file];
  return `${option ? 'Run' : 'Measure it'}: ${[...start, '--', ...run.command].map(shellWord).join(' ')}`;
}

async function memoryCommand(file: string, flags: MemoryFlags): Promise<void> {
  const local = await openLocal(file, flags, { skipsPassThroughs: true });
  requireAccounts(local, file);
  const view = local.view.whole;
  const page = () => memoryPage(view, flags.top, (rerun) => rerunCommand(view.profile.run, file, rerun));
  process.stdout.write(render(flags.format, { page, json: () => memoryAsJson(view) }));
}

const EXAMPLES = examples(
  ['heapline memory profile.heapline', 'what to change, the worst calls, and each process over time'],
  ['heapline memory profile.heapline --format json', 'the same with every sample, for a program'],
);

export function register(program: Command): void {
  const command = program
    .command('memory')
    .description('explain why a Ruby process is large: peaks, leaks, native memory and fragmentation')
    .argument('<file>', 'the profile')
    .option('--top <n>', 'how many findings and calls; 0 is all, with every process', wholeNumber, 10)
    .addOption(formatOption('text', 'markdown', 'json'));
  addProjectOptions(command).addHelpText('after', EXAMPLES).action(memoryCommand);
}
