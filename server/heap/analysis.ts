import { setImmediate as letOthersRun } from 'node:timers/promises';
import { NONE } from '../profile/model';
import { PairTable } from '../profile/pair-table';
import { takeCensus } from './census';
import { ClassNames } from './class-names';
import type { Dump } from './dump-reader';
import { ABSENT } from './graph';
import { heldSizes } from './held-sizes';
import { PathTree } from './path-tree';
import { findRootPaths, isTrackers } from './root-paths';
import { OTHER_PATHS, UNREACHABLE, type Census, type StepTable } from './section';

/** Paths kept for each class at each site. Objects with no known site are a whole program's, so they get more. */
const PATHS_PER_SITE = 10;
const PATHS_WITHOUT_SITE = 100;

/** The objects of one class, from one site, whose paths end at one step. */
export interface Holding {
  site: number;
  className: string;
  step: number;
  objects: number;
  bytes: number;
  heldBytes: number;
}

/** All that is kept of a heap: megabytes, where the graph was gigabytes. */
export interface HeapAnalysis {
  steps: StepTable;
  holdings: Holding[];
  census: Census;
}

function largestOf(group: Holding[]): Holding[] {
  const limit = group[0]!.site === NONE ? PATHS_WITHOUT_SITE : PATHS_PER_SITE;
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

function groupHoldings(dump: Dump, classes: ClassNames, counted: Uint8Array, stepOf: Int32Array, held: Float64Array) {
  const { graph } = dump;
  const [groupIndexes, holdingIndexes] = [new PairTable(), new PairTable()];
  const groups: Holding[][] = [];
  const holdings: Holding[] = [];
  for (let node = 0; node < graph.size; node++) {
    if (!counted[node]) continue;
    const site = graph.site[node]!;
    const klass = classes.indexOf(node);
    const step = stepOf[node] === NONE ? UNREACHABLE : stepOf[node]!;
    const group = groupIndexes.intern(site, klass);
    const index = holdingIndexes.intern(group, step);
    if (index === holdings.length) {
      holdings.push({ site, className: classes.names[klass]!, step, objects: 0, bytes: 0, heldBytes: 0 });
      (groups[group] ??= []).push(holdings[index]!);
    }
    const holding = holdings[index]!;
    holding.objects++;
    holding.bytes += graph.bytes[node]!;
    if (step !== UNREACHABLE) holding.heldBytes += held[node]!;
  }
  return groups.flatMap(largestOf);
}

/** The steps on the way to `holdings`, which are renumbered to match. */
function keepSteps(tree: PathTree, held: Float64Array, holdings: Holding[]): StepTable {
  const objects = new Float64Array(tree.steps.length);
  const heldBytes = new Float64Array(tree.steps.length);
  tree.stepOf.forEach((step, node) => {
    if (step === NONE) return;
    objects[step]!++;
    heldBytes[step]! += held[node]!;
  });

  const table: StepTable = { parent: [], via: [], name: [], objects: [], heldBytes: [] };
  const kept = new Map([[NONE, NONE]]);
  const keep = (step: number): number => {
    if (!kept.has(step)) {
      const { parent, via, name } = tree.steps[step]!;
      const above = keep(parent);
      kept.set(step, table.parent.push(above) - 1);
      table.via.push(via);
      table.name.push(name);
      table.objects.push(objects[step]!);
      table.heldBytes.push(heldBytes[step]!);
    }
    return kept.get(step)!;
  };
  for (const holding of holdings) if (holding.step >= 0) holding.step = keep(holding.step);
  return table;
}

/** Finds who holds each object. `isSelected` narrows the objects to explain and count; any object may hold them. */
export async function analyze(dump: Dump, isSelected: (node: number) => boolean = () => true): Promise<HeapAnalysis> {
  const { graph } = dump;
  const classes = new ClassNames(graph);
  const isProgramsKind = graph.kinds.map((kind, index) => index !== ABSENT && !isTrackers(kind));
  const counted = new Uint8Array(graph.size).map(
    (_, node) => +(isProgramsKind[graph.kind[node]!]! && isSelected(node)),
  );

  const paths = findRootPaths(graph);
  await letOthersRun();
  const tree = new PathTree(graph, classes, paths, !dump.snapshot);
  await letOthersRun();
  const held = heldSizes(graph, paths, tree.stepOf, tree.steps.length);
  await letOthersRun();
  const holdings = groupHoldings(dump, classes, counted, tree.stepOf, held);
  return { steps: keepSteps(tree, held, holdings), holdings, census: takeCensus(dump, classes, counted) };
}
