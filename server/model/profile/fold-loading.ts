import { gather, maximumInto, sumInto } from './columns';
import { METRICS, type Metric } from './metrics';
import { NONE, type Profile } from './model';

/** For each row, the one that it joins; and of each of those, its first row. */
function joinedRows(context: Int32Array, isLoading: Uint8Array) {
  const targetOfContext = new Int32Array(isLoading.length).fill(NONE);
  const [targets, firsts] = [new Int32Array(context.length), new Int32Array(context.length)];
  let count = 0;
  for (let row = 0; row < context.length; row++) {
    const own = context[row]!;
    if (targetOfContext[own] === NONE || !isLoading[own]) firsts[(targetOfContext[own] = count++)] = row;
    targets[row] = targetOfContext[own]!;
  }
  return { targets, firsts: firsts.subarray(0, count) };
}

/** Only the nodes and frames of these stacks, and the number that each stack then has. */
function keptStacks({ stacks, frames: allFrames }: Profile, wanted: Int32Array) {
  const [parent, frame, frames]: [number[], number[], Profile['frames']] = [[], [], []];
  const [nodeNumbers, frameNumbers] = [new Map([[NONE, NONE]]), new Map<number, number>()];
  const path: number[] = [];
  const stack = wanted.map((leaf) => {
    for (let node = leaf; !nodeNumbers.has(node); node = stacks.parent[node]!) path.push(node);
    for (let node; (node = path.pop()) !== undefined;) {
      const old = stacks.frame[node]!;
      if (!frameNumbers.has(old)) frameNumbers.set(old, frames.push(allFrames[old]!) - 1);
      frame.push(frameNumbers.get(old)!);
      nodeNumbers.set(node, parent.push(nodeNumbers.get(stacks.parent[node]!)!) - 1);
    }
    return nodeNumbers.get(leaf)!;
  });
  return { frames, stacks: { parent: Int32Array.from(parent), frame: Int32Array.from(frame) }, stack };
}

/**
 * The same work, but loading as one row for each context, whose stack is empty and whose class and process mean nothing.
 * A short Rails run has most of its rows, stacks and frames there, and a view of the work alone would pay for each.
 * Sections and events keep the old numbers of stacks, so they must not be asked for one.
 */
export function foldLoading(profile: Profile): Profile {
  const { rows, contexts } = profile;
  if (!contexts || !rows.context || rows.ofTests) return profile;
  const isLoading = Uint8Array.from(contexts, ({ phase }) => Number(phase === 'loading'));
  const { targets, firsts } = joinedRows(rows.context, isLoading);
  const context = gather(rows.context, firsts);
  const wanted = gather(rows.stack, firsts).map((stack, row) => (isLoading[context[row]!] ? NONE : stack));
  const held = profile.worstCalls?.flatMap((call) => call.held.stack) ?? [];
  const all = new Int32Array(wanted.length + held.length);
  all.set(wanted);
  all.set(held, wanted.length);
  const { frames, stacks, stack: kept } = keptStacks(profile, all);
  const stack = kept.subarray(0, wanted.length);
  let next = wanted.length;
  const worstCalls = profile.worstCalls?.map((call) => ({
    ...call,
    held: { ...call.held, stack: call.held.stack.map(() => kept[next++]!) },
  }));
  const figures = (Object.entries(rows.figures) as [Metric, Float64Array][]).map(([metric, values]) => {
    const joined = new Float64Array(firsts.length);
    (METRICS[metric].combine === 'sum' ? sumInto : maximumInto)(joined, targets, values);
    return [metric, joined];
  });
  const [process, klass] = [gather(rows.process, firsts), gather(rows.class, firsts)];
  return {
    ...profile,
    frames,
    stacks,
    worstCalls,
    rows: { process, stack, class: klass, context, figures: Object.fromEntries(figures) },
  };
}
