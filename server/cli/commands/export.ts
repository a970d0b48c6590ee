import { Option, type Command } from 'commander';
import { EXPORT_FORMAT_NAMES } from '../../formats/export/formats';
import { FIELD_NAMES, isAdditive } from '../../query/fields';
import type { ExportFlags } from '../export-command';
import { examples } from '../terminal';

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
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: ExportFlags) => {
      const { exportCommand } = await import('../export-command');
      await exportCommand(file, flags);
    });
}
