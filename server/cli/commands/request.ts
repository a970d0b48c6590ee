import type { Command } from 'commander';
import { recordPages } from '../../session/request';
import { repeatable } from '../options';
import { examples } from '../terminal';
import { endAs, runPrinter } from './run';

interface RequestFlags {
  output: string;
  header?: string[];
  setup?: string;
  malloc?: boolean;
  deep?: boolean;
}

const EXAMPLES = examples(
  ['heapline request /books /books.json', 'what a warm request for each page costs'],
  ['heapline request /admin --setup log_in.rb', 'log in first'],
  ['heapline request /api/orders -H "Authorization: Bearer $TOKEN"', 'send a header'],
);

export function register(program: Command): void {
  program
    .command('request')
    .description('boot the Rails or Rack app of this folder, warm it, and record requests for these pages')
    .argument('<path...>', 'such as /books?page=2')
    .option('-o, --output <file>', 'where to save the profile', 'profile.heapline')
    .addOption(repeatable('-H, --header <header>', 'send this with each request, as "Name: value"'))
    .option('--setup <file>', 'a Ruby file to run first, in which get, post and header log in')
    .option('--deep', 'watch method calls too, to find work that is repeated or never used; slower')
    .option('--malloc', 'track the C allocator too (Linux)')
    .addHelpText('after', EXAMPLES)
    .action(async (paths: string[], { header: headers = [], ...flags }: RequestFlags) => {
      endAs(await recordPages({ paths, headers, ...flags }, runPrinter(flags.output)));
    });
}
