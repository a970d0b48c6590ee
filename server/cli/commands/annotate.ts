import path from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { listing } from '../../analysis/annotations/listing';
import { Comparison } from '../../analysis/compare/comparison';
import { caveatBlocks, developmentBlocks, totalsBlocks } from '../../analysis/report/report';
import { shortFileName } from '../../analysis/wording/labels';
import { pageAsText, type Block } from '../../analysis/wording/page';
import { UserError } from '../../base/user-error';
import { leadingField, requireField, type Field } from '../../model/profile/fields';
import type { Charge } from '../../model/profile/vocabulary';
import { matchingFiles } from '../../model/query/filter';
import { placeOf } from '../../model/query/keys';
import { query } from '../../model/query/query';
import { parseScope } from '../../model/query/scope';
import type { LocalProfile } from '../../model/source/local-profile';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import { openLocal } from '../open-local';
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

function namedFiles(local: LocalProfile, name: string): number[] {
  const file = local.fileAt(path.resolve(name));
  const files = file === undefined ? [...matchingFiles(local.view, name)] : [file];
  if (files.length > 0) return files;
  throw new UserError(
    `The profile has no figures for ${name}.`,
    'List its files with `heapline report FILE --by file`.',
  );
}

/** Own code if any of it allocated, or else libraries. */
function hottestFiles({ view }: LocalProfile, charge: Charge, sort: Field, top: number): number[] {
  const files = query(view, { by: ['file'], charge, sort })
    .rows.map(({ frame }) => placeOf(view, frame).fileIndex)
    .filter((file) => view.profile.files[file]?.kind === 'source');
  const own = files.filter((file) => view.isOwn(file));
  return (own.length > 0 ? own : files).slice(0, top || undefined);
}

/** Carries out `heapline annotate` and returns what to print. */
async function annotateCommand(file: string, sources: string[], flags: AnnotateFlags): Promise<string> {
  const names = SOURCE_NAME.test(file) ? [file, ...sources] : sources;
  const focus = parseScope(flags.where);
  const before = flags.baseline
    ? await openLocal(flags.baseline, { ...flags, skipsPassThroughs: true, focus })
    : undefined;
  // A baseline that knows no phases holds its loading, so the later run keeps its own too.
  const forPeople = {
    ...flags,
    skipsPassThroughs: true,
    focus: before && !before.profile.contexts ? undefined : focus,
  };
  const local = await openLocal(SOURCE_NAME.test(file) ? DEFAULT_PROFILE : file, forPeople);
  const { profile, view } = local;
  const { charge } = flags;
  const comparison = before && new Comparison(before.view, view);
  const metric = flags.sort ? requireField(profile, flags.sort) : leadingField(profile);
  const files =
    names.length > 0
      ? [...new Set(names.flatMap((name) => namedFiles(local, name)))]
      : hottestFiles(local, charge, metric, flags.top);

  const colors = colorsFor(process.stdout);
  const context = flags.context ?? (names.length > 0 ? Infinity : 2);
  const options = {
    metric,
    charge,
    comparison: comparison?.shortfall ? undefined : comparison,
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
    ...(comparison?.caveats() ?? []).map((text) => ({ text })),
  ];
  const parts = [
    pageAsText([totalsBlocks(view, { notice: comparison?.notice })], colors),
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
