import { NONE, type Frame, type Profile } from './model';

/**
 * The same rows and figures, but with the empty stack for all that is loading. A short Rails run has most of its
 * stacks and frames there, and a view of the work alone would pay for each. Sections and occurrences keep the old
 * numbers of stacks, so they must not be asked for one.
 */
export function withoutLoadingStacks(profile: Profile): Profile {
  const { stacks, rows, contexts } = profile;
  if (!contexts || !rows.context) return profile;
  const isLoading = contexts.map(({ phase }) => phase === 'loading');
  const stack = rows.stack.slice();
  const isUsed = new Uint8Array(stacks.parent.length);
  for (let row = 0; row < stack.length; row++) {
    if (isLoading[rows.context[row]!]) stack[row] = NONE;
    for (let node = stack[row]!; node !== NONE && !isUsed[node]; node = stacks.parent[node]!) isUsed[node] = 1;
  }

  const nodeNumbers = new Int32Array(isUsed.length);
  const frameNumbers = new Int32Array(profile.frames.length).fill(NONE);
  for (let node = 0; node < isUsed.length; node++) if (isUsed[node]) frameNumbers[stacks.frame[node]!] = 0;
  const frames: Frame[] = [];
  for (let frame = 0; frame < frameNumbers.length; frame++) {
    if (frameNumbers[frame] !== NONE) frameNumbers[frame] = frames.push(profile.frames[frame]!) - 1;
  }
  const renumbered = (node: number) => (node === NONE ? NONE : nodeNumbers[node]!);
  const [parent, frame]: [number[], number[]] = [[], []];
  for (let node = 0; node < isUsed.length; node++) {
    if (!isUsed[node]) continue;
    nodeNumbers[node] = parent.push(renumbered(stacks.parent[node]!)) - 1;
    frame.push(frameNumbers[stacks.frame[node]!]!);
  }
  return {
    ...profile,
    frames,
    stacks: { parent: Int32Array.from(parent), frame: Int32Array.from(frame) },
    rows: { ...rows, stack: stack.map(renumbered) },
  };
}
