import { InvalidArgumentError, type Command } from 'commander';
import { verdictText } from '../../analysis/compare/verdict-words';
import { listing } from '../../analysis/annotations/listing';
import { caveatBlocks, developmentBlocks, totalsBlocks } from '../../analysis/report/report';
import { shortFileName } from '../../analysis/wording/labels';
import { pageAsText, type Block } from '../../analysis/wording/page';
import { UserError } from '../../base/user-error';
import type { Field } from '../../model/profile/fields';
import type { Charge } from '../../model/profile/vocabulary';
import { parseScope } from '../../model/query/scope';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import { openToAnnotate } from '../../session/annotate';
import { projectOf, withProgress } from '../open-local';
import { addProjectOptions, chargeOption, scopeOption, sortOption, wholeNumber, type ProjectFlags } from '../options';
import { colorsFor, examples } from '../terminal';

interface AnnotateFlags extends ProjectFlags {
  charge: Charge;
  sort?: Field;
  top: number;
  context?: number;
  threshold: number;
  baseline?: string;
  where?: string[];
}

const DEFAULT_PROFILE = 'profile.heapline';
const SOURCE_NAME = /\.(rb|rake|ru|erb|haml|slim|jbuilder|[cm]?[jt]sx?)$/;

/** Carries out `heapline annotate` and returns what to print. */
async function annotateCommand(file: string, sources: string[], flags: AnnotateFlags): Promise<string> {
  const [profileFile, names] = SOURCE_NAME.test(file) ? [DEFAULT_PROFILE, [file, ...sources]] : [file, sources];
  const { charge, top, sort, baseline } = flags;
  const project = { focus: parseScope(flags.where), ...projectOf(flags) };
  const { local, files, metric, judged } = await withProgress((onProgress) =>
    openToAnnotate(profileFile, { names, top, charge, sort, baseline }, { ...project, onProgress }),
  );
  const { profile, view } = local;

  const colors = colorsFor(process.stdout);
  const context = flags.context ?? (names.length > 0 ? Infinity : 2);
  const options = {
    metric,
    charge,
    comparison: judged?.lines,
    thresholdPercent: flags.threshold,
    context,
    colors,
  };
  const listings = files.map((index) => listing(local, index, options));
  const missing = files.filter((_, at) => listings[at] === undefined).map((index) => shortFileName(view, index));
  if (missing.length > 0 && missing.length === files.length) {
    throw new UserError(
      `Cannot find the source of ${missing.join(', ')}.`,
      'Run this in the project, or give --root or --path-mapping.',
    );
  }

  const notes: Block[] = [
    ...(listings.some(Boolean) ? [] : [{ text: 'No line of a source file reaches the threshold.' }]),
    ...missing.map((name) => ({ text: `Cannot find the source of ${name}.` })),
    ...developmentBlocks(view),
    ...caveatBlocks(profile),
    ...(judged?.verdict.runs.caveats() ?? []).map((text) => ({ text })),
  ];
  const parts = [
    pageAsText(
      [judged ? [{ text: judged.obstacle ?? verdictText(judged.verdict), tone: 'title' }] : [], totalsBlocks(view)],
      colors,
    ),
    ...listings,
    notes.length > 0 && pageAsText([notes], colors),
  ];
  return parts.filter(Boolean).join('\n');
}

const EXAMPLES = examples(
  ['heapline annotate profile.heapline', 'the hot parts of your hottest files'],
  ['heapline annotate profile.heapline app/models/user.rb', 'one whole file'],
  ['heapline annotate after.heapline --baseline before.heapline', "with each line's change"],
);

function percent(text: string): number {
  if (!/^\d*\.?\d+%?$/.test(text)) throw new InvalidArgumentError('Expected a percentage, such as 0.5.');
  return parseFloat(text);
}

export function register(program: Command): void {
  const { thresholdPercent } = DEFAULT_SETTINGS.annotations;
  const command = program
    .command('annotate')
    .description('print source code with its figures beside it')
    .argument('<file>', 'the profile; or a source file, to use profile.heapline')
    .argument('[source...]', 'the files to print (default: the hottest of your own)')
    .addOption(chargeOption())
    .addOption(sortOption())
    .addOption(scopeOption())
    .option('--top <n>', 'how many files when none is named; 0 is all', wholeNumber, 5)
    .option('--context <n>', 'lines around each figure (default: 2, and the whole of a named file)', wholeNumber)
    .option('--threshold <percent>', 'hide lines below this share of the totals', percent, thresholdPercent)
    .option('--baseline <file>', 'show the change since this profile');
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, sources: string[], flags: AnnotateFlags) => {
      process.stdout.write(await annotateCommand(file, sources, flags));
    });
}
