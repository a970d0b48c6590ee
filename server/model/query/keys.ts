import { NONE, type Profile } from '../profile/model';
import type { Key } from '../profile/vocabulary';
import { enclosingMethod, methodLineOf } from './methods';
import type { ProfileView } from './view';

/** A key that tells frames apart. The others tell rows apart. */
export type PlaceKey = Extract<Key, 'line' | 'file' | 'gem' | 'method'>;

export function isPlaceKey(key: Key): key is PlaceKey {
  return key === 'line' || key === 'file' || key === 'gem' || key === 'method';
}

/** What a frame is under each place key. */
export interface Place {
  /** An index into the profile's files, or NONE. */
  fileIndex: number;
  /** Relative to the root if under it. */
  file: string;
  /** 1-based; 0 where there is none. */
  line: number;
  /** A block counts as the method around it. */
  method: string;
  gem: string;
  own: boolean;
}

const NO_FILE = '(no file)';

function gemOf(view: ProfileView, file: number): string {
  const { gem, kind } = view.profile.files[file] ?? {};
  if (view.isOwn(file)) return '(own code)';
  return gem ?? (kind === 'native' ? '(native)' : '(other)');
}

/** The place of a frame, or of the empty stack for NONE. */
export function placeOf(view: ProfileView, frame: number): Place {
  const { file = NONE, line = 0, method = '(no frame)' } = view.profile.frames[frame] ?? {};
  return {
    fileIndex: file,
    file: file === NONE ? NO_FILE : view.fileName(file),
    line,
    method: enclosingMethod(method),
    gem: gemOf(view, file),
    own: view.isOwn(file),
  };
}

/** A Rails template is named after its file. Its first line is also that of the `compile` which evaluated it. */
export function isTemplate({ frames, files }: Profile, frame: number): boolean {
  const { file = NONE, method = '' } = frames[frame] ?? {};
  return method.includes('/') && (files[file]?.path.endsWith(method) ?? false);
}

/** Equal for two frames that a key does not tell apart. */
function identityOf(view: ProfileView, frame: number, key: PlaceKey): string | number {
  const { file = NONE, line = 0, method = '' } = view.profile.frames[frame] ?? {};
  switch (key) {
    case 'line':
      // Native code has symbols in place of lines.
      return line > 0 ? line * (view.profile.files.length + 1) + file : `${file} ${method}`;
    case 'file':
      return file;
    case 'gem':
      return gemOf(view, file);
    case 'method':
      return view.methods[frame] ?? NONE;
  }
}

/** Frames in groups. Look a frame up at its index plus one: the first entry is for the empty stack. */
export interface FrameGroups {
  /** NONE for a frame that is in no group. */
  groupOf: Int32Array;
  count: number;
}

export interface PlaceGroups extends FrameGroups {
  /** One frame of each group; for a method, one that knows where it starts if there is any. */
  sampleFrames: number[];
}

/** The frames that agree on all of `keys`. With no keys, that is every frame. */
export function groupFrames(view: ProfileView, keys: readonly PlaceKey[]): PlaceGroups {
  return view.whole.memo(`groups ${keys.join()}`, () => {
    const { profile } = view;
    const groups = new Map<string | number, number>();
    const groupOf = new Int32Array(profile.frames.length + 1);
    const sampleFrames: number[] = [];
    const knowsStart = (frame: number) => frame !== NONE && methodLineOf(profile, profile.frames[frame]!) > 0;
    for (let frame = NONE; frame < profile.frames.length; frame++) {
      const identity =
        keys.length === 1
          ? identityOf(view, frame, keys[0]!)
          : keys.map((key) => identityOf(view, frame, key)).join('\0');
      let group = groups.get(identity);
      if (group === undefined) groups.set(identity, (group = sampleFrames.push(frame) - 1));
      else if (keys.includes('method') && !knowsStart(sampleFrames[group]!) && knowsStart(frame))
        sampleFrames[group] = frame;
      else if (keys.includes('line') && isTemplate(profile, frame)) sampleFrames[group] = frame;
      groupOf[frame + 1] = group;
    }
    return { groupOf, count: sampleFrames.length, sampleFrames };
  });
}
