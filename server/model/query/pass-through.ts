// A line that only hands control on would, under charge `own`, pay for all that the framework does beneath it.
import { FOLDED_FILE, passedOnAt } from '../profile/folded';
import { known } from '../frameworks';
import type { Entry } from '../frameworks/framework';
import { NONE, type Frame, type Profile, type StackTable } from '../profile/model';
import { RANK } from './charge';
import { methodName } from './methods';

/** `yield` also stands for calling a Proc, and `block` for passing one with `&`. */
export type HandOver = 'super' | 'yield' | 'block';

/** Whether a frame's line is known to do that. A stack alone cannot tell it from delegation or recursion. */
export type HandOverTest = (frame: Frame, how: HandOver) => boolean;

const ENTRIES = known('entries');
/** One test of a label is much quicker than one for each entry, and nearly every frame fails it. */
const ANY_ENTRY = new RegExp(ENTRIES.map(({ method }) => method.source).join('|'));

/** What a framework takes over in this frame, if one does. */
export function entryAt({ files }: Pick<Profile, 'files'>, { method, file }: Frame): Entry | undefined {
  if (!ANY_ENTRY.test(method)) return undefined;
  return ENTRIES.find((it) => it.method.test(method) && (it.inFile?.test(files[file]?.path ?? '') ?? true));
}

/** For each frame, whether a framework takes over there. */
export function frameworkEntries(profile: Profile): Uint8Array {
  return Uint8Array.from(profile.frames, (frame) => Number(entryAt(profile, frame) !== undefined));
}

/** What a view knows of each frame. */
interface FrameFacts {
  profile: Pick<Profile, 'files' | 'frames' | 'stacks'>;
  ranks: Uint8Array;
  entries: Uint8Array;
  methods: Int32Array;
}

/** For each node, whether a framework takes over there or beneath it. */
function entriesBeneath({ parent, frame }: StackTable, isEntry: Uint8Array): Uint8Array {
  const found = new Uint8Array(parent.length);
  for (let node = parent.length - 1; node >= 0; node--) {
    if (isEntry[frame[node]!]) found[node] = 1;
    if (found[node] && parent[node] !== NONE) found[parent[node]!] = 1;
  }
  return found;
}

/**
 * For each node, the innermost node of own code that is not a pass-through on the way to it; NONE if there is none.
 * Own code passes through where it calls the next Rack app or a test's request, yields to a library, or calls `super`.
 */
export function answerableNodes(facts: FrameFacts, handsOver: HandOverTest): Int32Array {
  const { profile, ranks, entries: isEntry, methods: methodOf } = facts;
  const { frames, stacks } = profile;
  const { parent, frame: frameAt } = stacks;
  const reachesEntry = entriesBeneath(stacks, isEntry);
  const answerable = new Int32Array(parent.length);
  const at = (node: number) => (node === NONE ? NONE : answerable[node]!);

  const lineDoes = (how: HandOver) => {
    const answers = new Array<boolean | undefined>(frames.length);
    return (own: number) => (answers[frameAt[own]!] ??= handsOver(frames[frameAt[own]!]!, how));
  };
  const [yields, passesBlock, callsSuper] = [lineDoes('yield'), lineDoes('block'), lineDoes('super')];
  const names = new Array<string | undefined>(frames.length);
  const nameAt = (node: number) => (names[frameAt[node]!] ??= methodName(frames[frameAt[node]!]!));

  /** Where `node` is in a library's block that `own` runs or passes on: the call in which it was written. */
  const homeOf = (node: number, own: number) => {
    const isDirect = own === parent[node];
    if (!(isDirect ? yields(own) : passesBlock(own))) return NONE;
    for (let above = parent[own]!; above !== NONE; above = parent[above]!) {
      if (methodOf[frameAt[above]!] === methodOf[frameAt[node]!]) return above;
      // Further up, the same method is more likely another call of it.
      if (!isDirect && ranks[frameAt[above]!] === RANK.source) break;
    }
    return NONE;
  };

  const beyondWrapper = (own: number, callee: number) => {
    const name = nameAt(callee);
    if (nameAt(own) !== name) return own;
    if (name === 'call' && reachesEntry[callee]) return NONE;
    if (!callsSuper(own)) return own;
    // The `super` may be in a block of the wrapper.
    let outer = own;
    while (outer !== NONE && methodOf[frameAt[outer]!] === methodOf[frameAt[own]!]) outer = at(parent[outer]!);
    return outer;
  };

  const foldedFile = profile.files.findIndex(({ path }) => path === FOLDED_FILE.path);
  const afterMarker = (node: number) => {
    const passedOn = passedOnAt(profile, frames[frameAt[node]!]!)!;
    if (passedOn === 'all') return NONE;
    let own = node;
    for (let left = passedOn; left >= 0 && own !== NONE; left--) {
      do own = parent[own]!;
      while (own !== NONE && ranks[frameAt[own]!] !== RANK.own);
    }
    return own;
  };

  for (let node = 0; node < parent.length; node++) {
    const frame = frameAt[node]!;
    const own = at(parent[node]!);
    if (ranks[frame] === RANK.own) answerable[node] = node;
    else if (foldedFile !== NONE && frames[frame]!.file === foldedFile) answerable[node] = afterMarker(node);
    else if (own === NONE || isEntry[frame]) answerable[node] = NONE;
    else if (ranks[frame] !== RANK.source) answerable[node] = own;
    else {
      const home = homeOf(node, own);
      answerable[node] = home !== NONE ? at(home) : own === parent[node] ? beyondWrapper(own, node) : own;
    }
  }
  return answerable;
}
