// This file and those that it imports also run in the offline report's page, so they use nothing of Node's.
import { formatBytes, formatCount, formatShare } from '../../base/text/numbers';
import type { Field } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import type { FlameCell, FlameFrame, FlameQuery, FlameSlice } from '../../protocol/flame';
import { CallTree, type Branch, type Stacks } from './call-tree';
import { prune, type Box } from './prune';

interface FlameMetric {
  metric: Field;
  label: string;
  /** What follows a value in a phrase. */
  suffix: string;
  isBytes: boolean;
  /** By stack. */
  self: ArrayLike<number>;
}

export interface FlameData extends Stacks {
  title: string;
  isEstimate: boolean;
  qualifiers: string[];
  caveats: string[];
  metrics: FlameMetric[];
}

/** Answers each zoom with only what can be seen at it, so that the page's work does not grow with the profile. */
export class FlameGraph {
  private readonly trees = new Map<boolean, CallTree>();
  private last?: { key: string; root: Branch };

  constructor(private readonly data: FlameData) {}

  /** Null if the profile has no metric that adds up. */
  slice(asked: FlameQuery): FlameSlice | null {
    const { data } = this;
    const metric = data.metrics.find((it) => it.metric === asked.metric) ?? data.metrics[0];
    if (!metric) return null;
    const { inverted = false, folded = data.frames.some(({ own }) => own), search = '' } = asked;
    const tree = this.trees.get(folded) ?? new CallTree(data, folded);
    this.trees.set(folded, tree);
    const key = `${metric.metric} ${inverted} ${folded}`;
    if (this.last?.key !== key)
      this.last = { key, root: inverted ? tree.bottomUp(metric.self) : tree.topDown(metric.self) };

    const { root } = this.last;
    const { above, focus, path } = this.follow(root, asked.path ?? []);
    const canSkip = path.length === (asked.path?.length ?? 0) && (asked.skip ?? 0) < focus.children().length;
    const skip = canSkip ? Math.max(asked.skip ?? 0, 0) : 0;
    const found = search.trim() ? this.search(search.trim().toLowerCase(), tree, metric) : undefined;

    const amount = (value: number) =>
      (data.isEstimate ? '~' : '') + (metric.isBytes ? formatBytes : formatCount)(value);
    const phrase = (value: number) => `${amount(value)} ${metric.suffix}`.trim();
    const share = (value: number) => formatShare(root.value && value / root.value);
    const marks = data.qualifiers.length > 0 ? ` (${data.qualifiers.join(', ')})` : '';

    const cells: FlameCell[] = [];
    const frames: FlameFrame[] = [];
    const indexes = new Map<number, number>();
    const add = (parent: number, value: number, self = 0, more: Partial<FlameCell> = {}) => {
      const own = self > 0 && !inverted && self < value ? ` · ${amount(self)} in the frame itself` : '';
      const details = `${phrase(value)}${marks} · ${share(value)} of the total${own}`;
      return cells.push({ parent, value, amount: amount(value), details, ...more }) - 1;
    };
    const addBranch = (parent: number, { frame, value, nodes }: Branch, self: number) => {
      if (frame !== NONE && !indexes.has(frame)) indexes.set(frame, frames.push(data.frames[frame]!) - 1);
      return add(parent, value, self, {
        frame: indexes.get(frame),
        folded: nodes.some((node) => tree.holdsMore[node]) || undefined,
        matches: (found && nodes.some((node) => found.nodes[node])) || undefined,
      });
    };

    above.forEach((branch, depth) => addBranch(depth - 1, branch, 0));
    const top = prune(focus, skip);
    // The focus shows its own figure, while its children fill the width.
    const pending: [Box, number][] = [[top, addBranch(above.length - 1, focus, top.self)]];
    for (const [box, cell] of pending) {
      for (const child of box.children) pending.push([child, addBranch(cell, child.branch, child.self)]);
      const drawn = box.children.length + (box === top ? skip : 0);
      if (box.narrow) add(cell, box.narrow.value, 0, { narrow: { count: box.narrow.count, skip: drawn } });
    }

    return {
      title: data.title,
      total: phrase(root.value) + marks,
      caveats: data.caveats,
      metrics: data.metrics.map(({ metric, label }) => ({ metric, label })),
      query: { metric: metric.metric, inverted, folded, path, skip, search },
      frames,
      cells,
      found: found && (found.value > 0 ? `${phrase(found.value)} · ${share(found.value)} match` : 'No match'),
    };
  }

  private follow(root: Branch, keys: string[]) {
    const above: Branch[] = [];
    let focus = root;
    for (const key of keys) {
      const next = focus.children().find(({ frame }) => this.data.frames[frame]!.key === key);
      if (!next) break;
      above.push(focus);
      focus = next;
    }
    return { above, focus, path: keys.slice(0, above.length) };
  }

  /** Over the whole stacks, so that folded frames are found too. A stack counts once however often it matches. */
  private search(text: string, tree: CallTree, { self }: FlameMetric) {
    const { frames, parent, frame } = this.data;
    const matches = Uint8Array.from(frames, (it) =>
      Number(`${it.name} ${it.place} ${it.gem}`.toLowerCase().includes(text)),
    );
    const [nodes, onStack] = [new Uint8Array(tree.parent.length), new Uint8Array(parent.length)];
    let value = 0;
    for (let stack = 0; stack < parent.length; stack++) {
      if (matches[frame[stack]!]) nodes[tree.nodeOf[stack]!] = 1;
      onStack[stack] = matches[frame[stack]!]! | (parent[stack] === NONE ? 0 : onStack[parent[stack]!]!);
      if (onStack[stack]) value += self[stack]!;
    }
    return { nodes, value };
  }
}
