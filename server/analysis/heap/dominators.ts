/** A graph in compressed rows. `follows` says which of its edges count. */
export interface FlowGraph {
  size: number;
  entries: readonly number[];
  edgeStart: Int32Array;
  edgeEnd: Int32Array;
  edgeTarget: Int32Array;
  follows(from: number, to: number): boolean;
}

/** Vertices are numbered depth first from 1, so that a dominator comes before all it dominates. 0 is above the entries. */
export interface DominatorTree {
  /** The graph's node for each vertex. */
  node: Int32Array;
  /** Each vertex's immediate dominator. */
  dominator: Int32Array;
}

function numberDepthFirst(graph: FlowGraph) {
  const { size, edgeStart, edgeEnd, edgeTarget } = graph;
  const vertexOf = new Int32Array(size);
  const [node, parent, nextEdge] = [new Int32Array(size + 1), new Int32Array(size + 1), new Int32Array(size + 1)];
  let count = 1;
  const visit = (target: number, from: number) => {
    node[count] = target;
    parent[count] = from;
    nextEdge[count] = edgeStart[target]!;
    return (vertexOf[target] = count++);
  };
  for (const entry of graph.entries) {
    if (vertexOf[entry] !== 0) continue;
    for (let vertex = visit(entry, 0); vertex !== 0;) {
      const from = node[vertex]!;
      if (nextEdge[vertex] === edgeEnd[from]) {
        vertex = parent[vertex]!;
        continue;
      }
      const target = edgeTarget[nextEdge[vertex]!++]!;
      if (vertexOf[target] === 0 && graph.follows(from, target)) vertex = visit(target, vertex);
    }
  }
  return { vertexOf, node: node.subarray(0, count), parent, spare: nextEdge };
}

/** Each vertex's predecessors lie from its `start` to the next one's. An entry's dominator is known without any. */
function predecessors(graph: FlowGraph, node: Int32Array, vertexOf: Int32Array, isEntry: Uint8Array) {
  const eachEdge = (use: (from: number, to: number) => void) => {
    for (let vertex = 1; vertex < node.length; vertex++) {
      const from = node[vertex]!;
      for (let edge = graph.edgeStart[from]!; edge < graph.edgeEnd[from]!; edge++) {
        const to = graph.edgeTarget[edge]!;
        if (!isEntry[to] && graph.follows(from, to)) use(vertex, vertexOf[to]!);
      }
    }
  };
  const start = new Int32Array(node.length + 1);
  eachEdge((_, to) => start[to]!++);
  for (let vertex = 1; vertex < start.length; vertex++) start[vertex]! += start[vertex - 1]!;
  const sources = new Int32Array(start[node.length]!);
  eachEdge((from, to) => (sources[--start[to]!] = from));
  return { start, sources };
}

/** Lengauer and Tarjan's algorithm with path compression, and no recursion: a linked list is millions deep. */
export function findDominators(graph: FlowGraph): DominatorTree {
  const { vertexOf, node, parent: ancestor, spare } = numberDepthFirst(graph);
  const isEntry = new Uint8Array(graph.size);
  for (const entry of graph.entries) isEntry[entry] = 1;
  const { start, sources } = predecessors(graph, node, vertexOf, isEntry);

  const count = node.length;
  const semi = new Int32Array(count).map((_, vertex) => vertex);
  const best = semi.slice();
  const dominator = new Int32Array(count);
  // Each vertex waits in one bucket, a list through `dominator`, until its own entry there is worked out.
  const bucket = spare.fill(0);
  const trail = vertexOf;

  /** The vertex of least semidominator on the path up from `vertex`, among those from `linkedFrom` on. */
  const evaluate = (vertex: number, linkedFrom: number) => {
    if (vertex < linkedFrom) return vertex;
    let depth = 0;
    for (let at = vertex; ancestor[at]! >= linkedFrom; at = ancestor[at]!) trail[depth++] = at;
    while (depth > 0) {
      const at = trail[--depth]!;
      const above = ancestor[at]!;
      if (semi[best[above]!]! < semi[best[at]!]!) best[at] = best[above]!;
      ancestor[at] = ancestor[above]!;
    }
    return best[vertex]!;
  };

  for (let vertex = count - 1; vertex > 0; vertex--) {
    const parent = ancestor[vertex]!;
    let least = isEntry[node[vertex]!] ? 0 : parent;
    for (let at = start[vertex]!; at < start[vertex + 1]!; at++) {
      least = Math.min(least, semi[evaluate(sources[at]!, vertex + 1)]!);
    }
    semi[vertex] = least;
    dominator[vertex] = bucket[least]!;
    bucket[least] = vertex;
    for (let waiting = bucket[parent]!; waiting !== 0;) {
      const next = dominator[waiting]!;
      const lowest = evaluate(waiting, vertex);
      dominator[waiting] = semi[lowest]! < semi[waiting]! ? lowest : parent;
      waiting = next;
    }
    bucket[parent] = 0;
  }
  for (let vertex = 1; vertex < count; vertex++) {
    if (dominator[vertex] !== semi[vertex]) dominator[vertex] = dominator[dominator[vertex]!]!;
  }
  return { node, dominator };
}
