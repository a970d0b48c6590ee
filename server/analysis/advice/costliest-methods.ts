// Where to look when no rule fits.
import { placeOf } from '../../model/query/keys';
import { methodLineOf } from '../../model/query/methods';
import { query } from '../../model/query/query';
import { perCallView, within } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import type { Cost } from './threshold';

const LEAST_SHARE = 0.02;

export interface CostlyMethod extends Cost {
  method: string;
  /** An index into the profile's files, and the recorded line of the method's start, or of one of its lines. */
  file: number;
  line: number;
  /** Of the objects, from 0 to 1. */
  share: number;
}

/** The own methods that allocate the most objects, with the libraries that they call. For a unit, in one call. */
export function costliestMethods(whole: ProfileView, unit: number | undefined, most: number): CostlyMethod[] {
  const { profile } = whole;
  const view =
    unit === undefined ? whole : perCallView(within(whole, [{ key: 'unit', value: profile.units![unit]!.name }]));
  const frames = (frame: number) => placeOf(view, frame).own;
  const { rows } = query(view, { by: ['method'], charge: 'own', sort: 'objects', frames, top: most });
  const methods = rows.map(({ frame, figures: { objects = 0, bytes = 0 } }) => {
    const { method, fileIndex, line } = placeOf(view, frame);
    const start = methodLineOf(profile, profile.frames[frame]!) || line;
    return { method, file: fileIndex, line: start, objects, bytes, share: objects / (view.totals.objects ?? 1) };
  });
  return methods.filter(({ share }) => share >= LEAST_SHARE);
}
