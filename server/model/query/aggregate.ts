import { UserError } from '../../base/user-error';
import { NONE, type StackTable } from '../profile/model';
import { PairTable } from '../profile/pair-table';
import type { Charge } from '../profile/vocabulary';
import { RANK } from './charge';
import type { FrameGroups } from './keys';
import { Tally } from './tally';
import type { ProfileView } from './view';

/** Charge `total` by line and class can make every line times every class. */
const MAX_CELLS = 5_000_000;

/** Rows in groups, such as one a class. */
export interface RowGroups {
  /** NONE for a row that is left out. */
  groupOf: Int32Array;
  count: number;
}

/** The figures of each pair of a frame group and a row group that has any rows. */
export interface Cells {
  frameGroup: Int32Array;
  rowGroup: Int32Array;
  tally: Tally;
}

export interface Aggregation {
  charge: Charge;
  frames: FrameGroups;
  /** By default, all rows as one group. */
  rows?: RowGroups;
  /** Under `total`, count C methods and other frames without source too. */
  everyFrame?: boolean;
  /** The frame that takes the charge of each row, in place of the usual one. Not under `total`. */
  charged?: Int32Array;
}

/** The core of every query, in passes over the stack tree: no row's whole stack is walked. */
export function aggregate(view: ProfileView, request: Aggregation): Cells {
  const { charge, frames, rows, everyFrame = false } = request;
  const { figures, stack } = view.profile.rows;
  const pairs = new PairTable();
  const tally = new Tally(figures, 0);
  const rowGroups = rows ?? { groupOf: new Int32Array(stack.length), count: 1 };

  // Under `total`, a stack with no frame that counts is charged as under `self`, so that nothing vanishes.
  const charged = request.charged ?? view.chargedFrames(charge === 'own' ? 'own' : 'self');
  const lowestRank = everyFrame ? RANK.cMethod : RANK.source;
  const { ranks } = view;
  const [from, to] = [new Int32Array(stack.length), new Int32Array(stack.length)];
  let count = 0;
  for (let row = 0; row < stack.length; row++) {
    const frame = charged[row]!;
    const frameGroup = frames.groupOf[frame + 1]!;
    const rowGroup = rowGroups.groupOf[row]!;
    if (frameGroup === NONE || rowGroup === NONE) continue;
    if (charge === 'total' && frame !== NONE && ranks[frame]! >= lowestRank) continue;
    from[count] = row;
    to[count++] = pairs.intern(frameGroup, rowGroup);
  }
  tally.reserve(pairs.size);
  tally.add(figures, from, to, count);

  if (charge === 'total') addTotals(view, countingTree(view, frames, lowestRank), rowGroups, pairs, tally);
  const [frameGroup, rowGroup] = pairs.columns();
  return { frameGroup, rowGroup, tally };
}

/** Each node's place in a depth-first walk, so that a subtree is a range. */
function walkOrder({ parent }: StackTable): { nodes: Int32Array; sizes: Int32Array } {
  const sizes = new Int32Array(parent.length).fill(1);
  for (let node = parent.length - 1; node >= 0; node--)
    if (parent[node] !== NONE) sizes[parent[node]!]! += sizes[node]!;
  const nodes = new Int32Array(parent.length);
  // Where the next child goes, by node plus one.
  const next = new Int32Array(parent.length + 1);
  for (let node = 0; node < parent.length; node++) {
    const at = next[parent[node]! + 1]!;
    next[parent[node]! + 1] = at + sizes[node]!;
    next[node + 1] = at + 1;
    nodes[at] = node;
  }
  return { nodes, sizes };
}

/** The stack tree, cut down to the outermost node of each group on each path: recursion counts once. */
interface CountingTree {
  size: number;
  groupCount: number;
  parent: Int32Array;
  group: Int32Array;
  /** By stack plus one: its innermost node in this tree, or NONE. */
  entry: Int32Array;
}

function countingTree(view: ProfileView, frames: FrameGroups, lowestRank: number): CountingTree {
  const { stacks } = view.profile;
  const { nodes, sizes } = view.whole.memo('walk', () => walkOrder(stacks));
  const { ranks } = view;
  const groupOf = frames.groupOf.subarray(1).map((group, frame) => (ranks[frame]! >= lowestRank ? group : NONE));
  const [parent, group] = [new Int32Array(nodes.length), new Int32Array(nodes.length)];
  const entry = new Int32Array(nodes.length + 1).fill(NONE);
  const coveredUntil = new Int32Array(frames.count);
  let size = 0;
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at]!;
    const above = entry[stacks.parent[node]! + 1]!;
    const nodeGroup = groupOf[stacks.frame[node]!]!;
    if (nodeGroup === NONE || at < coveredUntil[nodeGroup]!) {
      entry[node + 1] = above;
    } else {
      coveredUntil[nodeGroup] = at + sizes[node]!;
      parent[size] = above;
      group[size] = nodeGroup;
      entry[node + 1] = size++;
    }
  }
  return { size, groupCount: frames.count, parent, group, entry };
}

/** The rows of each group, by a counting sort. */
function rowsByGroup({ groupOf, count }: RowGroups): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let row = 0; row < groupOf.length; row++) if (groupOf[row] !== NONE) sizes[groupOf[row]!]!++;
  const lists = Array.from(sizes, (size) => new Int32Array(size));
  for (let row = groupOf.length - 1; row >= 0; row--) {
    const group = groupOf[row]!;
    if (group !== NONE) lists[group]![--sizes[group]!] = row;
  }
  return lists;
}

/** For each group of rows, sums them up the part of the tree that they touch, children before parents. */
function addTotals(view: ProfileView, tree: CountingTree, groups: RowGroups, pairs: PairTable, tally: Tally): void {
  const { figures, stack } = view.profile.rows;
  const subtrees = new Tally(figures, tree.size);
  const visitedBy = new Int32Array(tree.size).fill(NONE);
  const [touched, targets] = [new Int32Array(tree.size), new Int32Array(tree.size)];
  // Each frame group's cell under the row group in hand, which saves a hash lookup for each node.
  const [cells, cellIsFor] = [new Int32Array(tree.groupCount), new Int32Array(tree.groupCount).fill(NONE)];

  rowsByGroup(groups).forEach((rows, rowGroup) => {
    const entries = rows.map((row) => tree.entry[stack[row]! + 1]!);
    // Filled from the end: a new path hangs from an earlier one, so it must be summed before that one.
    let start = tree.size;
    for (let at = 0; at < entries.length; at++) {
      let length = 0;
      for (let node = entries[at]!; node !== NONE && visitedBy[node] !== rowGroup; node = tree.parent[node]!) {
        visitedBy[node] = rowGroup;
        targets[length++] = node;
      }
      while (length > 0) touched[--start] = targets[--length]!;
    }
    const nodes = touched.subarray(start);

    subtrees.add(figures, rows, entries);
    for (let at = 0; at < nodes.length; at++) targets[at] = tree.parent[nodes[at]!]!;
    subtrees.add(subtrees.columns, nodes, targets);
    for (let at = 0; at < nodes.length; at++) {
      const group = tree.group[nodes[at]!]!;
      if (cellIsFor[group] !== rowGroup) cells[group] = pairs.intern(group, rowGroup);
      cellIsFor[group] = rowGroup;
      targets[at] = cells[group]!;
    }
    if (pairs.size > MAX_CELLS) {
      throw new UserError('This query makes more than five million rows.', 'Group by fewer keys, or add a filter.');
    }
    tally.reserve(pairs.size);
    tally.add(subtrees.columns, nodes, targets);
    if (rowGroup < groups.count - 1) subtrees.clear(nodes, nodes.length);
  });
}
