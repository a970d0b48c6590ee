import { setImmediate as letOthersRun } from 'node:timers/promises';
import { NONE } from '../../model/profile/model';
import { takeCensus } from './census';
import { ClassNames } from './class-names';
import type { Dump } from './dump';
import { ABSENT } from './graph';
import { heldSizes } from './held-sizes';
import { findHoldings, type Holding } from './holdings';
import { PathTree } from './path-tree';
import { findRootPaths, isTrackers } from './root-paths';
import { UNRECORDED, type Census, type HoldingTable, type StepTable } from './section';

/** All that is kept of a heap: megabytes, where the graph was gigabytes. */
export interface HeapAnalysis {
  steps: StepTable;
  holdings: Holding[];
  census: Census;
}

/** The steps on the way to `holdings`, which are renumbered to match. */
function keepSteps(
  tree: PathTree,
  held: Float64Array,
  holdings: Holding[],
  isSelected: (node: number) => boolean,
): StepTable {
  const objects = new Float64Array(tree.steps.length);
  const heldBytes = new Float64Array(tree.steps.length);
  tree.stepOf.forEach((step, node) => {
    if (step === NONE) return;
    if (isSelected(node)) objects[step]!++;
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

  const paths = findRootPaths(graph, dump.snapshot !== undefined);
  await letOthersRun();
  const tree = new PathTree(graph, classes, paths, !dump.snapshot);
  await letOthersRun();
  const held = heldSizes(graph, paths, tree, isSelected);
  await letOthersRun();
  const holdings = findHoldings(graph, classes, counted, tree, held);
  return { steps: keepSteps(tree, held, holdings, isSelected), holdings, census: takeCensus(dump, classes, counted) };
}

/** Where a site's objects stand in the profile. Without `className` the heap's own name for the class is used. */
export type SitePlacer = (site: number) => { stack: number; className?: string; context?: number } | undefined;

export function holdingTable({ holdings }: HeapAnalysis, place: SitePlacer): HoldingTable {
  const table: HoldingTable = { stack: [], class: [], step: [], objects: [], bytes: [], heldBytes: [] };
  const contexts: number[] = [];
  for (const { site, className, step, objects, bytes, heldBytes } of holdings) {
    const placed = place(site);
    table.stack.push(placed?.stack ?? UNRECORDED);
    contexts.push(placed?.context ?? NONE);
    table.class.push(placed?.className ?? className);
    table.step.push(step);
    table.objects.push(objects);
    table.bytes.push(bytes);
    table.heldBytes.push(heldBytes);
  }
  return contexts.some((context) => context !== NONE) ? { ...table, context: contexts } : table;
}
