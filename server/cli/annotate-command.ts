import path from 'node:path';
import { Comparison } from '../compare/comparison';
import type { Charge } from '../query/charge';
import { leadingField, requireField, type Field } from '../query/fields';
import { matchingFiles } from '../query/filter';
import { placeOf } from '../query/keys';
import { query } from '../query/query';
import { shortFileName } from '../report/labels';
import { listing } from '../report/listing';
import { pageAsText, type Block } from '../report/page';
import { caveatBlocks, totalsBlocks } from '../report/report';
import type { LocalProfile } from '../source/local-profile';
import { UserError } from '../user-error';
import { openLocal } from './open-local';
import type { ProjectFlags } from './options';
import { colorsFor } from './terminal';

export interface AnnotateFlags extends ProjectFlags {
  charge: Charge;
  sort?: Field;
  top: number;
  context?: number;
  threshold: number;
  baseline?: string;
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
export async function annotateCommand(file: string, sources: string[], flags: AnnotateFlags): Promise<string> {
  const names = SOURCE_NAME.test(file) ? [file, ...sources] : sources;
  const local = await openLocal(SOURCE_NAME.test(file) ? DEFAULT_PROFILE : file, flags);
  const { profile, view } = local;
  const { charge, baseline } = flags;
  const comparison = baseline ? new Comparison((await openLocal(baseline, flags)).view, view) : undefined;
  const metric = flags.sort ? requireField(profile, flags.sort) : leadingField(profile);
  const files =
    names.length > 0
      ? [...new Set(names.flatMap((name) => namedFiles(local, name)))]
      : hottestFiles(local, charge, metric, flags.top);

  const colors = colorsFor(process.stdout);
  const context = flags.context ?? (names.length > 0 ? Infinity : 2);
  const options = { metric, charge, comparison, thresholdPercent: flags.threshold, context, colors };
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
    ...caveatBlocks(profile),
    ...(comparison?.caveats() ?? []).map((text) => ({ text })),
  ];
  const parts = [
    pageAsText([totalsBlocks(view)], colors),
    ...listings,
    notes.length > 0 && pageAsText([notes], colors),
  ];
  return parts.filter(Boolean).join('\n');
}
