import { COMMAND_FILE } from '../frameworks/rails/conventions';
import { NONE, type Frame, type Profile } from '../profile/model';
import type { ProfileView } from './view';

const FILE_BODY = /^<(top \(required\)|main)>$/;
/** A gem's executable is at the bottom of every stack, and is not being loaded. */
const isLibrary = (path: string) => path.endsWith('.rb') && !path.endsWith(COMMAND_FILE);

/** Whether a frame is the top level of a gem's file. */
export function isGemBody({ files }: Pick<Profile, 'files'>, { method, file }: Frame): boolean {
  return FILE_BODY.test(method) && !!files[file]?.gem && isLibrary(files[file].path);
}

/**
 * For each row, the top level of the gem's file that was being loaded, or else its innermost frame. The innermost frame
 * alone would give most of every gem's cost to `require`.
 */
export function loadedFrames(view: ProfileView): Int32Array {
  const { frames, files, stacks, rows } = view.profile;
  const isBody = frames.map(({ method }) => FILE_BODY.test(method));
  const loaded = new Int32Array(stacks.parent.length);
  for (let node = 0; node < loaded.length; node++) {
    const frame = stacks.frame[node]!;
    const file = isBody[frame] ? files[frames[frame]!.file] : undefined;
    loaded[node] = !file
      ? (loaded[stacks.parent[node]!] ?? NONE)
      : isGemBody(view.profile, frames[frame]!)
        ? frame
        : NONE;
  }
  return view.chargedFrames('self').map((frame, row) => {
    const body = loaded[rows.stack[row]!] ?? NONE;
    return body === NONE ? frame : body;
  });
}
