import { INTERNAL_CLASS, NONE } from '../../model/profile/model';
import type { Charge } from '../../model/profile/vocabulary';
import { RANK } from '../../model/query/charge';
import { frameFilter, rowFilter, type Condition } from '../../model/query/filter';
import { isPlaceKey } from '../../model/query/keys';
import { contextFilter } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { OTHER_PATHS, UNREACHABLE, UNRECORDED, type HeapSnapshot, type StepTable } from './section';
import { snapshotsOf } from './section-check';

export interface RetentionQuery {
  /** With no condition but on the process, the answer is the largest holders. */
  where: readonly Condition[];
  charge: Charge;
  /** Count the objects that were allocated while nothing was recorded, too. */
  all?: boolean;
}

export interface Amount {
  objects: number;
  bytes: number;
}

export interface RetentionStep {
  /** The name of the reference, such as `@items`. Absent for an element, a key or a value. */
  via?: string;
  /** A class, or a description such as `closure at app.rb:12`. */
  name: string;
  /** All the objects that this much of the path leads to, and the bytes that would be freed with them. */
  objects: number;
  heldBytes: number;
}

export interface RetentionPath extends Amount {
  /** Such as `Cache::ENTRIES → Hash → Entry → @items → Array`. */
  path: string;
  /** The bytes that would be freed with the objects asked about. */
  heldBytes: number;
  root: string;
  steps: RetentionStep[];
  /** How many more paths through the same collection the figures include. */
  otherPaths?: number;
}

export interface Retention {
  /** The snapshots that were searched. */
  snapshots: HeapSnapshot[];
  totals: Amount;
  /** Largest first. */
  paths: RetentionPath[];
  /** Objects on paths too small to have been kept. */
  otherPaths: Amount;
  unreachable: Amount;
  /** Modules in constants, the main thread and the VM's own objects, which a list of holders leaves out. */
  runtime: Amount;
  /** Objects that match, and were left out for want of `all`. */
  unrecorded: Amount;
  /** How many of the objects in `totals` each class has. */
  classCounts: Map<string, number>;
}

export function pathText(root: string, steps: readonly RetentionStep[]): string {
  return [root, ...steps.flatMap(({ via, name }) => (via ? [via, name] : [name]))].join(' → ');
}

export function asksForHolders(where: readonly Condition[]): boolean {
  return where.every(({ key }) => key === 'process');
}

/** Whether what a stack allocated is charged to a frame that passes the conditions. */
function stackTest(view: ProfileView, { where, charge }: RetentionQuery): (stack: number) => boolean {
  const passes = frameFilter(view, where);
  if (!passes) return () => true;
  const { parent, frame } = view.profile.stacks;
  if (charge !== 'total') {
    const charged = view.chargedNodes(charge);
    return (stack) => stack >= 0 && passes(frame[charged[stack]!]!);
  }
  const onlyMethods = where.every(({ key }) => key === 'method' || !isPlaceKey(key));
  const counts = view.ranks.map((rank, index) => +((onlyMethods || rank >= RANK.source) && passes(index)));
  const below = new Uint8Array(parent.length);
  for (let node = 0; node < parent.length; node++) below[node] = counts[frame[node]!]! | (below[parent[node]!] ?? 0);
  return (stack) => below[stack] === 1;
}

export function spell(table: StepTable, last: number): Pick<RetentionPath, 'root' | 'steps'> {
  const steps: RetentionStep[] = [];
  let step = last;
  for (; table.parent[step] !== NONE; step = table.parent[step]!) {
    const [via, name] = [table.via[step] || undefined, table.name[step]!];
    steps.unshift({ via, name, objects: table.objects[step]!, heldBytes: table.heldBytes[step]! });
  }
  const [module, first] = [table.name[step]!, steps[0]];
  if (!first?.via?.startsWith('::')) return { root: module, steps };
  const root = module === 'Object' ? first.via.slice(2) : module + first.via;
  first.via = undefined;
  return { root, steps };
}

/** A module itself, or its compiled code, tells nothing about who holds the program's data. */
function isHolder(table: StepTable, step: number): boolean {
  return table.parent[step] !== NONE && table.name[step] !== INTERNAL_CLASS;
}

/** A live thread starts its own path, whose first step has the name that the class Thread gives to its own. */
function isLiveThread(table: StepTable, step: number, className: string): boolean {
  return table.parent[step] === NONE && table.name[step] === 'Thread' && className !== 'Class';
}

/** Of all that is held, the first objects on each path. */
function outermost<T>(table: StepTable, byStep: Map<number, T>): [number, T][] {
  const isInside = (step: number): boolean => {
    const above = table.parent[step]!;
    return isHolder(table, above) && (byStep.has(above) || isInside(above));
  };
  return [...byStep].filter(([step]) => table.parent[step] === NONE || (isHolder(table, step) && !isInside(step)));
}

function add(sum: Amount, { objects, bytes }: Amount): void {
  sum.objects += objects;
  sum.bytes += bytes;
}

/** Finds the paths that keep the matching objects alive. The same path in several processes is one, with their sum. */
export function findRetention(view: ProfileView, query: RetentionQuery): Retention {
  const { profile } = view;
  const { processes } = rowFilter(profile, query.where);
  const snapshots = snapshotsOf(view).filter(({ process }) => processes[process]);
  const none = () => ({ objects: 0, bytes: 0 });
  const [totals, otherPaths, unreachable, runtime, unrecorded] = [none(), none(), none(), none(), none()];
  const paths = new Map<string, RetentionPath>();
  const classCounts = new Map<string, number>();
  const stackPasses = stackTest(view, query);
  const contexts = contextFilter(profile, query.where);

  for (const { steps: table, holdings } of snapshots) {
    const { classes } = rowFilter({ ...profile, classes: holdings.class }, query.where);
    const byStep = new Map<number, Amount & { heldBytes: number }>();
    holdings.step.forEach((step, at) => {
      if (!classes[at] || !stackPasses(holdings.stack[at]!)) return;
      if (contexts && !contexts[holdings.context?.[at] ?? NONE]) return;
      const amount = { objects: holdings.objects[at]!, bytes: holdings.bytes[at]! };
      if (holdings.stack[at] === UNRECORDED && !query.all) return add(unrecorded, amount);
      add(totals, amount);
      classCounts.set(holdings.class[at]!, (classCounts.get(holdings.class[at]!) ?? 0) + amount.objects);
      if (step === UNREACHABLE) return add(unreachable, amount);
      if (step === OTHER_PATHS) return add(otherPaths, amount);
      if (!isHolder(table, step) && !isLiveThread(table, step, holdings.class[at]!)) {
        add(runtime, amount);
        if (asksForHolders(query.where)) return;
      }
      if (!byStep.has(step)) byStep.set(step, { ...none(), heldBytes: 0 });
      add(byStep.get(step)!, amount);
      byStep.get(step)!.heldBytes += holdings.heldBytes[at]!;
    });

    for (const [step, figures] of asksForHolders(query.where) ? outermost(table, byStep) : byStep) {
      const { root, steps } = spell(table, step);
      const path = pathText(root, steps);
      const known = paths.get(path);
      if (!known) {
        paths.set(path, { path, ...figures, root, steps });
        continue;
      }
      add(known, figures);
      known.heldBytes += figures.heldBytes;
      known.steps.forEach((each, at) => {
        each.objects += steps[at]?.objects ?? 0;
        each.heldBytes += steps[at]?.heldBytes ?? 0;
      });
    }
  }
  const ranked = [...paths.values()].sort((a, b) => b.heldBytes - a.heldBytes || (a.path < b.path ? -1 : 1));
  return { snapshots, totals, paths: ranked, otherPaths, unreachable, runtime, unrecorded, classCounts };
}
