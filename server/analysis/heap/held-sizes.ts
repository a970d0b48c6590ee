import { findDominators } from './dominators';
import type { HeapGraph } from './graph';
import type { PathTree } from './path-tree';
import { INCIDENTAL, type RootPaths } from './root-paths';

/**
 * For each node, the bytes that would be freed with it: its own and those of all that only it leads to, if selected.
 * A node inside another at the same step gets zero, so that the sum over a step counts each byte once.
 */
export function heldSizes(
  graph: HeapGraph,
  paths: RootPaths,
  { stepOf, steps }: PathTree,
  isSelected: (node: number) => boolean,
): Float64Array {
  const { round, entries } = paths;
  const { size, edgeStart, edgeEnd, edgeTarget } = graph;
  const follows = (from: number, to: number) =>
    round[to] !== 0 && (round[from] !== INCIDENTAL || round[to] === INCIDENTAL);
  const { node, dominator } = findDominators({ size, entries, edgeStart, edgeEnd, edgeTarget, follows });

  const held = graph.bytes.subarray(0, size).map((bytes, at) => (isSelected(at) ? bytes : 0));
  const subtreeSize = new Int32Array(node.length).fill(1);
  for (let vertex = node.length - 1; vertex > 0; vertex--) {
    const above = dominator[vertex]!;
    subtreeSize[above]! += subtreeSize[vertex]!;
    if (above !== 0) held[node[above]!]! += held[node[vertex]!]!;
  }

  // In a preorder of the dominator tree, all that a vertex dominates follows it in one run.
  const preorder = new Int32Array(node.length);
  const nextPlace = dominator;
  nextPlace[0] = 1;
  for (let vertex = 1; vertex < node.length; vertex++) {
    const above = dominator[vertex]!;
    const place = nextPlace[above]!;
    nextPlace[above] = place + subtreeSize[vertex]!;
    nextPlace[vertex] = place + 1;
    preorder[place] = vertex;
  }
  const coveredUntil = new Int32Array(steps.length);
  for (let place = 1; place < preorder.length; place++) {
    const vertex = preorder[place]!;
    const step = stepOf[node[vertex]!]!;
    if (place < coveredUntil[step]!) held[node[vertex]!] = 0;
    else coveredUntil[step] = place + subtreeSize[vertex]!;
  }
  return held;
}
