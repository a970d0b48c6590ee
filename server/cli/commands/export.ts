import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { UserError } from '../../base/user-error';
import { writeFileAtomically } from '../../base/write-file';
import { FIELD_NAMES, isAdditive, type Field } from '../../model/profile/fields';
import { parseScope } from '../../model/query/scope';
import type { ExportFormat } from '../../protocol/export';
import { chooseFormat, EXPORT_FORMAT_NAMES, exportContent } from '../../session/export';
import { openLocal } from '../open-local';
import { scopeOption } from '../options';
import { examples } from '../terminal';

interface ExportFlags {
  output?: string;
  format?: ExportFormat;
  metric?: Field;
  where?: string[];
}

/** Carries out `heapline export`. */
async function exportCommand(file: string, { output, metric, ...flags }: ExportFlags): Promise<void> {
  const format = chooseFormat(file, output, flags.format);
  if (!output && format === 'pprof' && process.stdout.isTTY) {
    throw new UserError('pprof is a binary format, and the output is a terminal.', 'Add -o profile.pb.gz.');
  }

  const local = await openLocal(file, {});
  const content = exportContent(local, format, metric, parseScope(flags.where));
  await (output ? writeFileAtomically(output, content) : pipeline(content, process.stdout, { end: false }));
  // Not every format has a place for these.
  for (const caveat of caveats(local.profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
}

const EXAMPLES = examples(
  ['heapline export profile.heapline -o profile.pb.gz', 'for go tool pprof, Pyroscope or Parca'],
  ['heapline export profile.heapline -o profile.speedscope.json', 'for speedscope'],
  ['heapline export profile.heapline --format folded --metric objects', 'print folded stacks, for flamegraph.pl'],
);

export function register(program: Command): void {
  const metric = 'the figure to write, or to open on where the format holds several (default: bytes, if measured)';
  program
    .command('export')
    .description('write a profile in the format of another tool')
    .argument('<file>', 'a .heapline file, or any format that Heapline imports')
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .addOption(
      new Option('--format <format>', 'what to write (default: by the name of the output)').choices(
        EXPORT_FORMAT_NAMES,
      ),
    )
    .addOption(new Option('--metric <field>', metric).choices(FIELD_NAMES.filter(isAdditive)))
    .addOption(scopeOption())
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: ExportFlags) => {
      await exportCommand(file, flags);
    });
}
