import type { Branch } from './call-tree';

/** Two pixels of a thousand. */
const MIN_SHARE = 0.002;
/** About what a page lays out within one frame of animation. Cells for narrow frames come on top. */
export const MAX_BOXES = 2500;
/** The frame in focus shows this many children however narrow, or zooming could never reach them. */
const MIN_FOCUS_CHILDREN = 100;

/** A branch that is drawn. */
export interface Box {
  branch: Branch;
  /** What is not in any of its children. */
  self: number;
  children: Box[];
  /** The children that are not drawn. */
  narrow?: { count: number; value: number };
}

const sumOf = (branches: Branch[]) => branches.reduce((sum, { value }) => sum + value, 0);

/** What can be seen beneath `focus`, less its `skip` widest children. The widest branches are opened first. */
export function prune(focus: Branch, skip: number): Box {
  const top = focus.children();
  const shown = top.slice(skip);
  const root: Box = { branch: skip > 0 ? { ...focus, value: sumOf(shown) } : focus, self: 0, children: [] };
  const minValue = root.branch.value * MIN_SHARE;
  /** The widest is last. */
  const unopened = [root];
  let count = 1;

  for (let box = unopened.pop(); box; box = unopened.pop()) {
    const children = box === root ? shown : box.branch.children();
    const isWide = ({ value }: Branch, index: number) =>
      value >= minValue || (box === root && index < MIN_FOCUS_CHILDREN);
    const wide = children.filter(isWide).slice(0, MAX_BOXES - count);
    const rest = children.slice(wide.length);
    count += wide.length;
    box.self = box.branch.value - sumOf(children);
    box.children = wide.map((branch) => ({ branch, self: 0, children: [] }));
    if (sumOf(rest) >= minValue && rest.length > 0) box.narrow = { count: rest.length, value: sumOf(rest) };
    for (const child of box.children) {
      unopened.splice(unopened.findLastIndex(({ branch }) => branch.value <= child.branch.value) + 1, 0, child);
    }
  }
  return root;
}
