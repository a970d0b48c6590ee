// Chooses the source files to show with their figures, and what to compare them with.
import path from 'node:path';
import { UserError } from '../base/user-error';
import { leadingField, requireField, type Field } from '../model/profile/fields';
import type { Charge } from '../model/profile/vocabulary';
import { matchingFiles } from '../model/query/filter';
import { placeOf } from '../model/query/keys';
import { nearMatches } from '../model/query/near-matches';
import { query } from '../model/query/query';
import type { LocalProfile } from '../model/source/local-profile';
import { judgeInFocus, type Judged } from './judged';
import { openLocal, type OpenOptions } from './open';

export interface AnnotateRequest {
  /** The files to show. With none, the `top` hottest are; 0 is all. */
  names: string[];
  top: number;
  charge: Charge;
  sort?: Field;
  /** The file of a profile. */
  baseline?: string;
}

export interface FilesToAnnotate {
  local: LocalProfile;
  /** Indexes into the profile's files. */
  files: number[];
  metric: Field;
  judged?: Judged;
}

function namedFiles(local: LocalProfile, name: string): number[] {
  const file = local.fileAt(path.resolve(name));
  const files = file === undefined ? [...matchingFiles(local.view, name)] : [file];
  if (files.length > 0) return files;
  throw new UserError(
    `The profile has no figures for ${name}.`,
    nearMatches(local.view, [{ key: 'file', value: name }])[0] ??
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

export async function openToAnnotate(
  file: string,
  request: AnnotateRequest,
  options: OpenOptions,
): Promise<FilesToAnnotate> {
  const { names, top, charge, sort, baseline } = request;
  const forPeople = { ...options, skipsPassThroughs: true };
  const before = baseline ? await openLocal(baseline, forPeople) : undefined;
  // A baseline that knows no phases holds its loading, so the later run keeps its own too.
  const local = await openLocal(file, {
    ...forPeople,
    focus: before && !before.profile.contexts ? undefined : options.focus,
  });
  const judged = before && judgeInFocus(before, local);
  const metric = sort ? requireField(local.profile, sort) : leadingField(local.profile);
  const named = [...new Set(names.flatMap((name) => namedFiles(local, name)))];
  return { local, files: names.length > 0 ? named : hottestFiles(local, charge, metric, top), metric, judged };
}
