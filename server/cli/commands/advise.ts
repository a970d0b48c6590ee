import { InvalidArgumentError, type Command } from 'commander';
import { diffLines } from 'diff';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { DEFAULT_THRESHOLD_PERCENT } from '../../analysis/advice/threshold';
import { adviceRecord, adviceSentences, withheldMessage } from '../../analysis/advice/wording';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { isComplete, type Profile } from '../../model/profile/model';
import { parseScope } from '../../model/query/scope';
import { splitLines } from '../../model/source/source-text';
import { listAdvice, type ListedAdvice, type ListedWithheld } from '../../session/advice';
import { openLocal } from '../open-local';
import { addProjectOptions, formatOption, scopeOption, type ProjectFlags } from '../options';
import { colorsFor, examples, type Colors } from '../terminal';

interface AdviseFlags extends ProjectFlags {
  threshold: number;
  where?: string[];
  format: 'text' | 'json';
}

/** The quick fix as removed and added lines; without one, the line itself. */
function rewriteLines({ source, line, advice: { fix } }: ListedAdvice, colors: Colors): string[] {
  const shown = (text: string) => printable(text.replaceAll('\t', '  '));
  if (!fix) return [colors.dim(`  ${shown(splitLines(source)[line - 1]!)}`)];
  const fixed = TextDocument.applyEdits(TextDocument.create('', 'ruby', 0, source), fix.edits);
  return diffLines(source, fixed)
    .filter(({ added, removed }) => added || removed)
    .flatMap(({ added, value }) =>
      splitLines(value.trimEnd()).map((text) =>
        added ? colors.green(`+ ${shown(text)}`) : colors.red(`- ${shown(text)}`),
      ),
    );
}

function asText(profile: Profile, entry: ListedAdvice, colors: Colors): string {
  const { file, line, advice } = entry;
  const sentences = adviceSentences(profile, advice).map(printable);
  const body = [...sentences, ...rewriteLines(entry, colors)].map((text) => `  ${text}`);
  return [`${colors.bold(`${printable(file)}:${line}`)}  ${colors.cyan(advice.rule)}`, ...body].join('\n');
}

function withheldText({ file, line, withheld }: ListedWithheld): string {
  return printable(`${file}${line ? `:${line}` : ''}  ${withheldMessage(withheld)}`);
}

/** Carries out `heapline advise` and returns what to print. */
async function adviseCommand(path: string, flags: AdviseFlags): Promise<string> {
  const local = await openLocal(path, flags, {
    focus: parseScope(flags.where),
    skipsPassThroughs: flags.format === 'text',
  });
  const { profile } = local;
  const { listed: entries, withheld } = await listAdvice(local, path, flags.threshold);
  if (flags.format === 'json') {
    const advice = entries.map(({ file, line, advice }) => ({ file, line, ...adviceRecord(profile, advice) }));
    const reasons = withheld.map(({ file, line, withheld: it }) => ({
      file,
      line,
      rule: it.rule,
      message: withheldMessage(it),
    }));
    const record = { complete: isComplete(profile), warnings: profile.warnings, advice, withheld: reasons };
    return `${JSON.stringify(record, null, 2)}\n`;
  }
  const colors = colorsFor(process.stdout);
  const none = `No advice: no rule fits a line of your code that reaches ${flags.threshold}% of the objects or bytes.`;
  const parts = entries.map((entry) => asText(profile, entry, colors));
  if (withheld.length > 0) parts.push(withheld.map((it) => colors.dim(withheldText(it))).join('\n'));
  if (parts.length === 0) parts.push(none);
  return `${[...parts, ...caveats(profile).map(printable)].join('\n\n')}\n`;
}

const EXAMPLES = examples(
  ['heapline advise profile.heapline', 'rewrites for your hot lines, the costliest first'],
  ['heapline advise profile.heapline --where unit=DigestJob', 'those that one request, job or test would gain from'],
  ['heapline advise profile.heapline --threshold 5 --format json', 'only the large ones, for a program'],
);

function share(text: string): number {
  if (/^\d*\.?\d+%?$/.test(text) && parseFloat(text) <= 100) return parseFloat(text);
  throw new InvalidArgumentError('Expected a percentage from 0 to 100.');
}

export function register(program: Command): void {
  const command = program
    .command('advise')
    .description('suggest rewrites for the hot lines of your Ruby code; changes no file')
    .argument('<file>', 'the profile')
    .option('--threshold <percent>', 'the least share of all objects or bytes', share, DEFAULT_THRESHOLD_PERCENT)
    .addOption(scopeOption())
    .addOption(formatOption('text', 'json'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: AdviseFlags) => {
      process.stdout.write(await adviseCommand(file, flags));
    });
}
