import { NONE } from '../../model/profile/model';
import { ABSENT, NO_LABEL, type HeapGraph, type Kind, type Root } from './graph';

/**
 * The search for paths runs in rounds, each over what the earlier ones did not reach. The very shortest path to a
 * cache is often through an inline cache or a stale word on a stack, and letting go of those would free nothing.
 */
const NAMED = 1;
const VM_INTERNAL = 2;
export const INCIDENTAL = 3;

const ROOT_SETS: Record<string, { title: string; round: number }> = {
  global_tbl: { title: 'global variable', round: NAMED },
  end_proc: { title: 'at_exit', round: NAMED },
  finalizers: { title: 'finalizer', round: VM_INTERNAL },
  vm: { title: 'Ruby VM or C extension', round: VM_INTERNAL },
  global_list: { title: 'Ruby VM or C extension', round: VM_INTERNAL },
  global_symbols: { title: 'symbol table', round: INCIDENTAL },
  machine_context: { title: 'machine stack', round: INCIDENTAL },
};

const IMEMO_ROUNDS: Record<string, number> = {
  iseq: VM_INTERNAL,
  cref: VM_INTERNAL,
  callcache: INCIDENTAL,
  constcache: INCIDENTAL,
};

/** The shortest path from a root to each object, as a tree. */
export interface RootPaths {
  /** The reached nodes, each after its parent. */
  order: Int32Array;
  /** NONE where a path starts. */
  parent: Int32Array;
  /** The label of the reference from the parent. */
  label: Int32Array;
  /** The round that reached the node, or 0. */
  round: Uint8Array;
  /** Live threads, `main` and the modules that constants lead to: a path starts at their own name. */
  anchors: Map<number, string>;
  /** The root through which each other path starts, such as `$cache`. */
  rootTitles: Map<number, string>;
  /** Every node that a root refers to, but for incidental references to what is held anyway. */
  entries: number[];
}

const isThread = (kind: Kind) => kind.detail === 'VM/thread';
export const hasStack = (kind: Kind) => isThread(kind) || kind.detail === 'fiber';
export const isTrackers = (kind: Kind) => kind.type === 'DATA' && /^heapline\b/i.test(kind.detail);

/** A class that was removed from its constant, as by code reloading, still has its name. It is not among these. */
function modulesInConstants(graph: HeapGraph): Set<number> {
  const found = new Set<number>();
  for (const [node, { name }] of graph.modules) if (name === 'Object') found.add(node);
  for (const outer of found) {
    const outerName = graph.modules.get(outer)!.name;
    const prefix = outerName === 'Object' ? '' : `${outerName}::`;
    for (const inner of graph.targetsOf(outer)) {
      const name = graph.modules.get(inner)?.name;
      if (name?.startsWith(prefix) && !name.includes('::', prefix.length)) found.add(inner);
    }
  }
  return found;
}

function liveThreads(graph: HeapGraph): number[] {
  return graph.roots
    .filter(({ category, node }) => category === 'vm' && graph.kindAt(node).detail === 'ractor')
    .flatMap(({ node }) => [...graph.targetsOf(node)].filter((target) => isThread(graph.kindAt(target))));
}

/** The top level's `self`. Only a snapshot names the constant that leads to it. */
function mainObject(graph: HeapGraph): number[] {
  const edge = graph.edgeLabel.subarray(0, graph.edgeCount).indexOf(graph.labelOf('::TOPLEVEL_BINDING'));
  const targets = edge < 0 ? [] : [...graph.targetsOf(graph.edgeTarget[edge]!)];
  return targets.filter((node) => graph.kindAt(node).type === 'OBJECT').slice(0, 1);
}

/** With the name of each. */
function findAnchors(graph: HeapGraph): Map<number, string> {
  return new Map([
    ...[...modulesInConstants(graph)].map((node) => [node, graph.modules.get(node)!.name!] as const),
    ...mainObject(graph).map((node) => [node, 'main'] as const),
    ...liveThreads(graph).map((node) => [node, graph.kindAt(node).title || 'Thread'] as const),
  ]);
}

/**
 * Since 3.4 Ruby leaves finalizers out of the roots that it reports. Each object's are in a hidden Array to which
 * nothing refers. Unless the heap was just collected, garbage may look the same, so there it must hold a callable.
 */
function unreportedFinalizers(graph: HeapGraph, wasCollected: boolean): Root[] {
  if (graph.roots.length === 0 || graph.roots.some(({ category }) => category === 'finalizers')) return [];
  const isReferred = new Uint8Array(graph.size);
  for (let edge = 0; edge < graph.edgeCount; edge++) isReferred[graph.edgeTarget[edge]!] = 1;
  for (const { node } of graph.roots) isReferred[node] = 1;
  const isCallable = (node: number) => ['proc', 'method'].includes(graph.kindAt(node).detail);
  const found: Root[] = [];
  for (let node = 0; node < graph.size; node++) {
    if (isReferred[node] || graph.classNode[node] !== NONE || graph.kindAt(node).type !== 'ARRAY') continue;
    if (wasCollected || graph.targetsOf(node).some(isCallable)) {
      found.push({ category: 'finalizers', node, label: NO_LABEL });
    }
  }
  return found;
}

export function findRootPaths(graph: HeapGraph, wasCollected: boolean): RootPaths {
  const { size, kind, classNode, edgeStart, edgeEnd, edgeTarget, edgeLabel } = graph;
  const [order, parent, label] = [new Int32Array(size), new Int32Array(size), new Int32Array(size)];
  const round = new Uint8Array(size);
  const rootTitles = new Map<number, string>();
  const entries = new Set<number>();
  let count = 0;

  const earliestRound = graph.kinds.map((each, index) => {
    if (index === ABSENT || isTrackers(each)) return Infinity;
    // Some global variables keep a pointer to the VM, which holds everything.
    if (each.detail === 'VM') return VM_INTERNAL;
    return (each.type === 'IMEMO' && IMEMO_ROUNDS[each.detail]) || NAMED;
  });
  const kindHasStack = graph.kinds.map(hasStack);
  const reach = (node: number, from: number, via: number, now: number) => {
    order[count++] = node;
    parent[node] = from;
    label[node] = via;
    round[node] = now;
  };

  // A partial dump has no roots, and lacks most of each path.
  const anchors = graph.roots.length > 0 ? findAnchors(graph) : new Map<number, string>();
  for (const node of anchors.keys()) {
    entries.add(node);
    reach(node, NONE, NO_LABEL, NAMED);
  }
  const roots = [...graph.roots, ...unreportedFinalizers(graph, wasCollected)];
  const namedFirst = roots.sort((a, b) => Number(a.label === NO_LABEL) - Number(b.label === NO_LABEL));

  for (const now of [NAMED, VM_INTERNAL, INCIDENTAL]) {
    for (const { category, node, label: name } of namedFirst) {
      const set = Object.hasOwn(ROOT_SETS, category) ? ROOT_SETS[category]! : { title: category, round: VM_INTERNAL };
      if (Math.max(set.round, earliestRound[kind[node]!]!) !== now) continue;
      if (round[node] === 0) {
        rootTitles.set(node, graph.labels[name] || set.title);
        reach(node, NONE, NO_LABEL, now);
      }
      if (now !== INCIDENTAL || round[node] === INCIDENTAL) entries.add(node);
    }
    for (let head = 0; head < count; head++) {
      const node = order[head]!;
      const namedOnly = now === NAMED && kindHasStack[kind[node]!];
      for (let edge = edgeStart[node]!; edge < edgeEnd[node]!; edge++) {
        const target = edgeTarget[edge]!;
        if (round[target] !== 0 || earliestRound[kind[target]!]! > now) continue;
        const via = edgeLabel[edge]!;
        if (via === NO_LABEL && (namedOnly || (now === NAMED && target === classNode[node]))) continue;
        reach(target, node, via, now);
      }
    }
  }
  return { order: order.subarray(0, count), parent, label, round, anchors, rootTitles, entries: [...entries] };
}
