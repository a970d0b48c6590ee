import { expect, test } from 'vitest';
import { findDominators, type FlowGraph } from '../../../../server/analysis/heap/dominators';

function flowGraph(targets: number[][], entries: number[]): FlowGraph {
  let end = 0;
  const edgeEnd = Int32Array.from(targets, ({ length }) => (end += length));
  const edgeStart = edgeEnd.map((at, node) => at - targets[node].length);
  const edgeTarget = Int32Array.from(targets.flat());
  return { size: targets.length, entries, edgeStart, edgeEnd, edgeTarget, follows: () => true };
}

function reachedWithout(targets: number[][], entries: number[], removed: number): Set<number> {
  const reached = new Set(entries.filter((node) => node !== removed));
  for (const node of reached) for (const target of targets[node]) if (target !== removed) reached.add(target);
  return reached;
}

test('agrees with removing each node in turn, on random graphs', () => {
  let seed = 1;
  const below = (limit: number) => (seed = (seed * 48271) % 0x7fffffff) % limit;
  for (let round = 0; round < 500; round++) {
    const size = 1 + below(30);
    const targets = Array.from({ length: size }, () => Array.from({ length: below(4) }, () => below(size)));
    const entries = Array.from({ length: 1 + below(3) }, () => below(size));
    const { node, dominator } = findDominators(flowGraph(targets, entries));

    const found = new Set<string>();
    for (let vertex = 1; vertex < node.length; vertex++) {
      for (let above = vertex; above !== 0; above = dominator[above]) found.add(`${node[above]} over ${node[vertex]}`);
    }
    const reached = [...reachedWithout(targets, entries, -1)];
    const expected = reached.flatMap((removed) => {
      const left = reachedWithout(targets, entries, removed);
      return reached.filter((other) => !left.has(other)).map((other) => `${removed} over ${other}`);
    });
    expect([...found].sort(), JSON.stringify({ targets, entries })).toEqual(expected.sort());
  }
});

test('takes a doubly linked list that is too deep for recursion', () => {
  const size = 200_000;
  const targets = Array.from({ length: size }, (_, at) => [Math.min(at + 1, size - 1), Math.max(at - 1, 0)]);
  const { node, dominator } = findDominators(flowGraph(targets, [0]));
  expect(node[dominator[size]]).toBe(size - 2);
});
