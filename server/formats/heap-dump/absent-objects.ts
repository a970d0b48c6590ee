// A dump has no mark at its end. Only its references show that it was cut at the end of a line.
import { ABSENT, type HeapGraph } from '../../analysis/heap/graph';

/** Ruby's heap pages are at least this large, and aligned. */
const PAGE_BITS = 14;
/** More than this share is no longer the work of other threads. */
const MAX_PASSED_OVER_SHARE = 0.001;

/** The objects that the roots lead to and that have no line. */
function findAbsent(graph: HeapGraph): number[] {
  const isSeen = new Uint8Array(graph.size);
  const queue = new Int32Array(graph.size);
  const absent: number[] = [];
  let length = 0;
  const reach = (node: number) => {
    if (isSeen[node]) return;
    isSeen[node] = 1;
    if (graph.kind[node] === ABSENT) absent.push(node);
    else queue[length++] = node;
  };
  for (const { node } of graph.roots) reach(node);
  for (let next = 0; next < length; next++) {
    const node = queue[next]!;
    const end = graph.edgeEnd[node]!;
    for (let edge = graph.edgeStart[node]!; edge < end; edge++) {
      const target = graph.edgeTarget[edge]!;
      // What older Rubies call an IMEMO's class, its last edge, may be no address at all.
      const isDoubtful = edge === end - 1 && graph.kind[target] === ABSENT && graph.kindAt(node).type === 'IMEMO';
      if (!isDoubtful) reach(target);
    }
  }
  return absent;
}

/** Ruby goes through each page in order. A slot before a listed one was empty then, and another thread filled it. */
function wereAllPassedOver(graph: HeapGraph, absent: number[]): boolean {
  const { high, low } = graph.addresses;
  const pageOf = (node: number) => high[node]! * 2 ** (32 - PAGE_BITS) + (low[node]! >>> PAGE_BITS);
  const lastListed = new Map(absent.map((node) => [pageOf(node), 0]));
  for (let node = 0; node < graph.size; node++) {
    const last = graph.kind[node] === ABSENT ? undefined : lastListed.get(pageOf(node));
    if (last !== undefined) lastListed.set(pageOf(node), Math.max(last, low[node]! >>> 0));
  }
  return absent.every((node) => low[node]! >>> 0 < lastListed.get(pageOf(node))!);
}

/** Call it before the graph's addresses are taken. */
export function absentObjects(graph: HeapGraph): { count: number; isCut: boolean } {
  const absent = findAbsent(graph);
  const count = absent.length;
  return {
    count,
    isCut: count > 0 && (count > graph.size * MAX_PASSED_OVER_SHARE || !wereAllPassedOver(graph, absent)),
  };
}
