// The frames that stand for detail which was folded away. Each is the innermost frame of its stack, or is followed only
// by a library's frames. They are in a file of their own, which counts as a library's.
import type { ProfileBuilder } from './builder';
import type { Frame, Profile, SourceFile } from './model';

export const FOLDED_FILE: SourceFile = { path: '(folded)', kind: 'source', gem: '(folded)' };

/** The class of the rows by test. */
export const FOLDED_CLASS = '(folded)';

/** The code of the warning that a profile has if any of its stacks are folded. */
export const FOLDED_DETAIL = 'folded-detail';

/**
 * Who pays for what is beneath a marker, under the rule for people (query/pass-through.ts). A number says how many own
 * frames, counted from the innermost, only pass control on. With `all`, no own line pays.
 */
export type PassedOn = number | 'all';

function markerLabel(passedOn: PassedOn): string {
  if (passedOn === 0) return 'library code';
  return passedOn === 'all' ? 'framework code' : `library code, passed on by ${passedOn}`;
}

/** Returns the marker's frame. */
export function addMarker(builder: ProfileBuilder, passedOn: PassedOn): number {
  return builder.frame({ file: builder.file(FOLDED_FILE), line: 0, method: markerLabel(passedOn), firstLine: 0 });
}

/** Undefined for a frame that is no marker. */
export function passedOnAt({ files }: Pick<Profile, 'files'>, { file, method }: Frame): PassedOn | undefined {
  if (files[file]?.path !== FOLDED_FILE.path) return undefined;
  return method === markerLabel('all') ? 'all' : Number(/\d+$/.exec(method) ?? 0);
}

export function isFolded({ warnings }: Pick<Profile, 'warnings'>): boolean {
  return warnings.some(({ code }) => code === FOLDED_DETAIL);
}
