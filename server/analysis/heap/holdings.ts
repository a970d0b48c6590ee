import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import type { ClassNames } from './class-names';
import type { HeapGraph } from './graph';
import type { PathTree } from './path-tree';
import { OTHER_PATHS, UNREACHABLE } from './section';

/** Paths kept for each class at each site. Objects with no known site are a whole program's, so they get more. */
const PATHS_PER_SITE = 10;
const PATHS_WITHOUT_SITE = 100;
/** With more pairs of a site and a class than this, those of few objects keep one path. */
const MANY_GROUPS = 50_000;
const FEW_OBJECTS = 100;

/** The objects of one class, from one site, whose paths end at one step. */
export interface Holding {
  site: number;
  className: string;
  step: number;
  objects: number;
  bytes: number;
  heldBytes: number;
}

/** The counted nodes by site and class, each group as a list through `next`. */
function groupNodes(graph: HeapGraph, classes: ClassNames, counted: Uint8Array) {
  const groups = new PairTable();
  const firsts: number[] = [];
  const next = new Int32Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    if (!counted[node]) continue;
    const group = groups.intern(graph.site[node]!, classes.indexOf(node));
    next[node] = firsts[group] ?? NONE;
    firsts[group] = node;
  }
  return { firsts, next };
}

function largestOf(group: Holding[], limit: number): Holding[] {
  const reached = group.filter(({ step }) => step !== UNREACHABLE).sort((a, b) => b.heldBytes - a.heldBytes);
  const kept = [...reached.slice(0, limit), ...group.filter(({ step }) => step === UNREACHABLE)];
  if (reached.length <= limit) return kept;
  const others = { ...group[0]!, step: OTHER_PATHS, objects: 0, bytes: 0, heldBytes: 0 };
  for (const { objects, bytes } of reached.slice(limit)) {
    others.objects += objects;
    others.bytes += bytes;
  }
  return [...kept, others];
}

/** Every counted node is in exactly one holding. `held` is each node's held size. */
export function findHoldings(
  graph: HeapGraph,
  classes: ClassNames,
  counted: Uint8Array,
  { stepOf }: PathTree,
  held: Float64Array,
): Holding[] {
  const { firsts, next } = groupNodes(graph, classes, counted);
  return firsts.flatMap((first) => {
    const [site, className] = [graph.site[first]!, classes.nameOf(first)];
    const byStep = new Map<number, Holding>();
    let objects = 0;
    for (let node = first; node !== NONE; node = next[node]!, objects++) {
      const step = stepOf[node] === NONE ? UNREACHABLE : stepOf[node]!;
      let holding = byStep.get(step);
      if (!holding) byStep.set(step, (holding = { site, className, step, objects: 0, bytes: 0, heldBytes: 0 }));
      holding.objects++;
      holding.bytes += graph.bytes[node]!;
      if (step !== UNREACHABLE) holding.heldBytes += held[node]!;
    }
    const isMinor = firsts.length > MANY_GROUPS && objects < FEW_OBJECTS;
    return largestOf([...byStep.values()], isMinor ? 1 : site === NONE ? PATHS_WITHOUT_SITE : PATHS_PER_SITE);
  });
}
