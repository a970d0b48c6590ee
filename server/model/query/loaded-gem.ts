import { COMMAND_FILE } from '../frameworks/rails/conventions';
import { NONE } from '../profile/model';
import type { ProfileView } from './view';

const FILE_BODY = /^<(top \(required\)|main)>$/;
/** A gem's executable is at the bottom of every stack, and is not being loaded. */
const isLibrary = (path: string) => path.endsWith('.rb') && !path.endsWith(COMMAND_FILE);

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
    loaded[node] = !file ? (loaded[stacks.parent[node]!] ?? NONE) : file.gem && isLibrary(file.path) ? frame : NONE;
  }
  return view.chargedFrames('self').map((frame, row) => {
    const body = loaded[rows.stack[row]!] ?? NONE;
    return body === NONE ? frame : body;
  });
}
