// Programs that make objects of the class Made, which nothing else does, so that each count is known.
import path from 'node:path';
import { expect } from 'vitest';
import { keyRecord } from '../../../server/analysis/report/records';
import type { Profile } from '../../../server/model/profile/model';
import type { Key } from '../../../server/model/profile/vocabulary';
import { callFigures } from '../../../server/model/query/calls';
import { query } from '../../../server/model/query/query';
import { ProfileView } from '../../../server/model/query/view';
import { profileRuby, type ProfileOptions } from '../../support/profile-ruby';

/** One line, so that the lines of the source that follows it are easy to count. */
export const MADE = 'class Made; end; def make(count) = Array.new(count) { Made.new }\n';

/** The rows of the class Made, with their keys by name and their figures per call. */
export function madeBy(profile: Profile, ...by: Key[]) {
  const view = new ProfileView(profile);
  const { rows } = query(view, { by, charge: 'own', where: [{ key: 'class', value: 'Made' }] });
  return rows.map((row) => ({ ...keyRecord(view, row, by), ...row.figures, ...callFigures(profile, row) }));
}

/** Each unit's kind, calls and objects of the class Made. */
export function summaryOf(profile: Profile) {
  return Object.fromEntries(
    madeBy(profile, 'unit').map((it) => [it.unit, [it.unitKind, it.calls ?? null, it.objects]]),
  );
}

/** Runs a program that must end well, and in which every probe must work. */
export async function profileMade(source: string, options?: ProfileOptions) {
  const run = await profileRuby(MADE + source, options);
  expect(run.outcome.status, run.outcome.stdout + run.outcome.stderr).toBe(0);
  expect(run.profile.warnings.filter(({ code }) => code === 'missing-evidence')).toEqual([]);
  return Object.assign(run, { file: path.join(run.dir, 'run.heapline') });
}

export const unitsOf = async (source: string) => summaryOf((await profileMade(source)).profile);
