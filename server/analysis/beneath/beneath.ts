import { columnOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { NONE } from '../../model/profile/model';
import { RANK } from '../../model/query/charge';
import { identityOf, placeOf } from '../../model/query/keys';
import { isFrameworkEntry } from '../../model/query/pass-through';
import type { Selection } from '../../model/query/selection';
import { Tally, isEmpty } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { shareOf } from '../wording/phrases';
import { activityOf, familiarName, isPlumbing } from './activities';
import { SETTINGS, settingSentences, settingsByNode } from './development';

/** A share of what lies beneath a line. */
export interface Branch {
  /** `call`: a method. `activity`: what a framework was doing. `setting`: a development setting. `line`: no call. */
  kind: 'call' | 'activity' | 'setting' | 'line';
  name: string;
  /** One frame of a call; otherwise NONE. */
  frame: number;
  figures: Figures;
  /** What a call spent it on, the largest first. Empty where that would only repeat the call. */
  parts: Branch[];
}

export interface Beneath {
  figures: Figures;
  /** The largest first. They add up to `figures`. */
  branches: Branch[];
  /** On the development settings that make up much of it. */
  notes: string[];
}

type Label = Omit<Branch, 'figures' | 'parts'>;

const activities = new Map<string, Label>();

function activity(name: string): Label {
  if (!activities.has(name)) activities.set(name, { kind: 'activity', name, frame: NONE });
  return activities.get(name)!;
}

const [FRAMEWORK, OTHER] = [activity('(the framework)'), activity('other')];
const ITSELF: Label = { kind: 'line', name: '(the line itself)', frame: NONE };
const SETTING_LABELS = SETTINGS.map(({ name }): Label => ({ kind: 'setting', name, frame: NONE }));

/** What is known on the way down from the line to a node. */
interface Descent {
  call: Label;
  /** How much `call` says. A frame further down takes its place if it says more. */
  worth: number;
  part?: Label;
}

/** What a frame says of a descent, wherever it stands. */
type Traits = Omit<Descent, 'call'>;

const WORTH = { nothing: 0, cMethod: 1, plumbing: 2, handedOn: 3, named: 4 };

/** Folds stacks into a call and a part of it. Equal calls and activities get the same Label object. */
class Folder {
  private readonly calls = new Map<string | number, Label>();
  private readonly traits: (Traits | undefined)[];
  private readonly descents: Descent[] = [{ call: ITSELF, worth: WORTH.nothing }];
  /** For each node, one more than its place in `descents`; 0 until it is known. */
  private readonly known: Int32Array;

  constructor(
    private readonly view: ProfileView,
    starts: Int32Array,
  ) {
    this.traits = view.whole.memo('traits beneath', () => new Array<Traits | undefined>(view.profile.frames.length));
    this.known = new Int32Array(view.profile.stacks.parent.length);
    for (const node of starts) if (node !== NONE) this.known[node] = 1;
  }

  descentTo(leaf: number): Descent {
    const { parent } = this.view.profile.stacks;
    const path: number[] = [];
    let node = leaf;
    for (; node !== NONE && !this.known[node]; node = parent[node]!) path.push(node);
    let place = node === NONE ? 1 : this.known[node]!;
    for (const next of path.reverse()) {
      const above = this.descents[place - 1]!;
      const descent = this.step(above, next);
      if (descent !== above) place = this.descents.push(descent);
      this.known[next] = place;
    }
    return this.descents[place - 1]!;
  }

  private step(above: Descent, node: number): Descent {
    const frame = this.view.profile.stacks.frame[node]!;
    if (this.view.ranks[frame] === RANK.own) {
      // Beneath a request, the action or template is the call, and not another middleware or a filter around it.
      if (above.call === FRAMEWORK || above.worth < WORTH.named)
        return { call: this.callAt(frame), worth: WORTH.named };
      if (this.view.ranks[above.call.frame] === RANK.own) return above.part ? { ...above, part: undefined } : above;
      return above.part?.kind === 'call' ? above : { ...above, part: this.callAt(frame) };
    }
    const { worth, part } = (this.traits[frame] ??= this.traitsOf(frame));
    const isHandedOn = this.view.answerable[node] === NONE && above.worth === WORTH.named && this.isOwn(above.call);
    if (worth === WORTH.handedOn || isHandedOn) return { call: FRAMEWORK, worth: WORTH.named, part };
    if (above.worth < WORTH.named && worth > above.worth) return { call: this.callAt(frame), worth, part };
    return part && above.part?.kind !== 'call' ? { ...above, part } : above;
  }

  private isOwn({ frame }: Label): boolean {
    return this.view.ranks[frame] === RANK.own;
  }

  private traitsOf(frame: number): Traits {
    const { profile, ranks } = this.view;
    const recorded = profile.frames[frame]!;
    const doing = activityOf(profile, recorded);
    let worth = isPlumbing(profile, recorded) ? WORTH.plumbing : WORTH.named;
    if (ranks[frame]! < RANK.source) worth = WORTH.cMethod;
    else if (isFrameworkEntry(profile, recorded)) worth = WORTH.handedOn;
    return { worth, part: doing === undefined ? undefined : activity(doing) };
  }

  private callAt(frame: number): Label {
    const key = identityOf(this.view, frame, 'method');
    if (!this.calls.has(key))
      this.calls.set(key, { kind: 'call', name: familiarName(placeOf(this.view, frame).method), frame });
    return this.calls.get(key)!;
  }
}

/**
 * The calls beneath the lines on which a selection stands, with a framework's plumbing folded away. Only the first
 * `mostWithParts` branches are split into parts.
 */
export function beneath(view: ProfileView, selection: Selection, sort: Field, mostWithParts = Infinity): Beneath {
  const { stack, figures } = view.profile.rows;
  const folder = new Folder(view, selection.nodes);
  const settings = settingsByNode(view);
  const callOf = (row: number) => folder.descentTo(stack[row]!).call;
  const partOf = (row: number) =>
    SETTING_LABELS[settings?.[stack[row]!] ?? NONE] ?? folder.descentTo(stack[row]!).part ?? OTHER;

  const split = (rows: number[], labelOf: (row: number) => Label) => {
    const groups = new Map<Label, { slot: number; rows: number[] }>();
    const slots = rows.map((row) => {
      const label = labelOf(row);
      let group = groups.get(label);
      if (!group) groups.set(label, (group = { slot: groups.size, rows: [] }));
      group.rows.push(row);
      return group.slot;
    });
    const tally = new Tally(figures, groups.size);
    tally.add(figures, Int32Array.from(rows), Int32Array.from(slots));
    const sizeOf = columnOf(tally.columns, sort);
    return [...groups]
      .sort(([, a], [, b]) => sizeOf(b.slot) - sizeOf(a.slot))
      .map(([label, group]) => ({ label, rows: group.rows, figures: tally.figuresAt(group.slot) }))
      .filter((group) => !isEmpty(group.figures));
  };
  const branchOf = ({ kind, name, frame }: Label, figures: Figures, parts: Branch[] = []): Branch => ({
    kind,
    name,
    frame,
    figures,
    parts,
  });
  const partsOf = (rows: number[]) => {
    const parts = split(rows, partOf).map((part) => branchOf(part.label, part.figures));
    return parts.length === 1 && parts[0]!.name === OTHER.name ? [] : parts;
  };

  const isSelected = new Uint8Array(stack.length);
  for (const row of selection.rows) isSelected[row] = 1;
  const total = new Tally(figures, 1);
  total.add(figures, selection.rows, new Int32Array(selection.rows.length));
  return {
    figures: total.figuresAt(0),
    branches: split(Array.from(selection.rows), callOf).map((call, rank) =>
      branchOf(call.label, call.figures, rank < mostWithParts ? partsOf(call.rows) : []),
    ),
    notes: settingSentences(view, "this line's", (row) => isSelected[row] === 1, sort),
  };
}

/** The parts of a call that make at least a hundredth of the line. */
export function notableParts({ parts }: Branch, { figures }: Beneath, sort: Field): Branch[] {
  return parts.filter((part) => (shareOf(part.figures, figures, sort) ?? 1) >= 0.01);
}
