// What else runs from the load of some records to the fetch of their association. A preload moves the fetch to the load.
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { NONE } from '../../../model/profile/model';
import { CallIndex } from '../call-index';
import { iterates, type Note, type QueryLog } from './query-log';

/** Frames that change rows or records, or that set what a scope may read. */
type Change = 'changes' | 'setsState';

/** The stack nodes at which something is changed, each with the contexts in which that allocated. */
function changesOf(log: QueryLog, kind: Change): { node: number; above: Set<number>; contexts: Set<number> }[] {
  const { view } = log;
  return view.memo(`nodes of ${kind}`, () => {
    const { frames, stacks, rows } = view.profile;
    const index = CallIndex.of(view);
    const isCalledByOwn = (node: number) =>
      stacks.parent[node] !== NONE && view.isOwn(log.frameAt(stacks.parent[node]!).file);
    const nodes = frames.flatMap(({ method }, frame) => {
      if (RECORD_FRAMES[kind].test(method)) return index.nodesByFrame.of(frame);
      return kind === 'changes' && RECORD_FRAMES.driver.test(method)
        ? index.nodesByFrame.of(frame).filter(isCalledByOwn)
        : [];
    });
    return nodes.map((node) => ({
      node,
      above: new Set(log.nodesUp(node)),
      contexts: new Set(index.rowsUnder(node).map((row) => rows.context![row]!)),
    }));
  });
}

export class Surroundings {
  /** The innermost node that is on both stacks, or NONE. */
  private readonly fork: number;
  /** The nodes beneath the fork, outermost first. */
  private readonly toLoad: number[];
  private readonly toFetch: number[];

  constructor(
    private readonly log: QueryLog,
    load: Note,
    private readonly fetch: Note,
  ) {
    const aboveLoad = new Set(log.nodesUp(load.stack));
    this.fork = log.nodesUp(fetch.stack).find((node) => aboveLoad.has(node)) ?? NONE;
    this.toLoad = log.nodesUp(load.stack, this.fork).reverse();
    this.toFetch = log.nodesUp(fetch.stack, this.fork).reverse();
  }

  /** Whether only one of the two runs in a block of such a method. Active Record's own work for them does not count. */
  differIn(method: RegExp): boolean {
    const { log } = this;
    return [this.toLoad, this.toFetch].some((nodes) => {
      const labels = nodes.map((node) => log.frameAt(node).method);
      const work = labels.findIndex((label) => RECORD_FRAMES.runsLoad.test(label));
      return labels.slice(0, work < 0 ? undefined : work).some((label) => method.test(label));
    });
  }

  /** Whether a cache could skip the fetch, and not the load. */
  isBeneathCache(): boolean {
    const { log } = this;
    const { parent } = log.view.profile.stacks;
    return this.toFetch.some((node) => {
      const { method } = log.frameAt(node);
      if (RECORD_FRAMES.mayCacheCollection.test(method)) return log.isCachedRender(parent[node]!);
      return RECORD_FRAMES.caches.test(method);
    });
  }

  /** Whether such a change is made in the loop, or on the way to it. */
  runsBetween(kind: Change): boolean {
    const { log, fork } = this;
    const { contexts } = log.view.profile;
    const unitOf = (context: number) => contexts![context]!.units.at(-1);
    return changesOf(log, kind).some((change) => {
      if (fork !== NONE && !change.above.has(fork)) return false;
      if (![...change.contexts].some((context) => unitOf(context) === unitOf(this.fetch.context))) return false;
      return this.mayBeBetween(log.nodesUp(change.node, fork).at(-1) ?? fork);
    });
  }

  /** For a node just beneath the fork. Where the fork is in a method of own code, its lines tell the order. */
  private mayBeBetween(node: number): boolean {
    const { log } = this;
    const [load, fetch, other] = [this.toLoad[0], this.toFetch[0], node].map((it) => log.frameAt(it ?? node));
    const isOneMethod = [load!, fetch!].every(({ file, method }) => file === other!.file && method === other!.method);
    if (!isOneMethod || !log.view.isOwn(other!.file) || fetch!.line < load!.line) return true;
    // The body of a `while` has no frame, so it may go on below the line that fetches.
    const isInBlock = this.toFetch.some((it) => iterates(log.frameAt(it).method));
    return other!.line >= load!.line && (other!.line <= fetch!.line || !isInBlock);
  }
}
