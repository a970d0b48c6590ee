// The tracker's tree of stacks (native/ext/heapline/stacks/nodes.h), in which a node's parent has a lower number.
import { HL_NONE, NODE } from './layout';
import type { Table } from './table';

/**
 * The caller of each node. A rescue or ensure clause replaces its method's frame, whose line is not running meanwhile.
 */
export function callersOf(nodes: Table, isHandler: Int32Array): Int32Array {
  const [callers, frames] = [nodes.column(NODE.parent), nodes.column(NODE.frame)];
  for (let node = 0; node < callers.length; node++) {
    const parent = callers[node]!;
    if (parent < HL_NONE || parent >= node) nodes.lacks(parent);
    if (parent !== HL_NONE && isHandler[frames[node]!]) callers[node] = callers[parent]!;
  }
  return callers;
}

function mark(nodes: Table, callers: Int32Array, wanted: Int32Array): Uint8Array {
  const isKept = new Uint8Array(callers.length);
  for (let at = 0; at < wanted.length; at++) {
    let node = wanted[at]!;
    if (node < HL_NONE || node >= callers.length) nodes.lacks(node);
    for (; node !== HL_NONE && !isKept[node]; node = callers[node]!) isKept[node] = 1;
  }
  return isKept;
}

/**
 * `kept` lists the wanted nodes and all their callers, in order. `parent` has the index in `kept` of each one's caller.
 */
export function treeOf(
  nodes: Table,
  callers: Int32Array,
  wanted: Int32Array,
): { kept: Int32Array; parent: Int32Array } {
  const isKept = mark(nodes, callers, wanted);
  const [kept, parent, placeOf] = [callers.slice(), callers.slice(), callers.slice()];
  let count = 0;
  for (let node = 0; node < callers.length; node++) {
    if (!isKept[node]) continue;
    kept[count] = node;
    parent[count] = callers[node] === HL_NONE ? HL_NONE : placeOf[callers[node]!]!;
    placeOf[node] = count++;
  }
  return { kept: kept.subarray(0, count), parent: parent.subarray(0, count) };
}
