import type { Command } from 'commander';
import { examples } from '../terminal';

export function register(program: Command): void {
  program
    .command('lsp')
    .description('serve hovers, CodeLens and inlay hints to any editor')
    .option('--stdio', 'talk over stdin and stdout (the only transport)')
    .option('--profile <file>', 'show this profile, and reload it whenever it changes')
    .option('--clientProcessId <pid>', 'exit when this process ends')
    .addHelpText('after', examples(['heapline lsp --stdio --profile app.heapline', "an editor's server command"]))
    .action(async ({ profile }: { profile?: string }) => {
      const { serve } = await import('../../lsp/server');
      serve(profile);
    });
}
