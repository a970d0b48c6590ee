import { valueOf, type Field } from '../../model/profile/fields';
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

const activity = (name: string): Label => ({ kind: 'activity', name, frame: NONE });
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

const WORTH = { nothing: 0, cMethod: 1, plumbing: 2, handedOn: 3, named: 4 };

/** Folds stacks into a call and a part of it. Equal calls and activities get the same Label object. */
class Folder {
  private readonly labels = new Map<string | number, Label>();
  private readonly traits = new Map<number, { call: Label; worth: number; part?: Label }>();
  private readonly descents = new Map<number, Descent>();

  constructor(
    private readonly view: ProfileView,
    private readonly starts: Set<number>,
  ) {}

  descentTo(leaf: number): Descent {
    const { parent } = this.view.profile.stacks;
    const path: number[] = [];
    let node = leaf;
    for (; node !== NONE && !this.starts.has(node) && !this.descents.has(node); node = parent[node]!) path.push(node);
    let descent = this.descents.get(node) ?? { call: ITSELF, worth: WORTH.nothing };
    for (const next of path.reverse()) this.descents.set(next, (descent = this.step(descent, next)));
    return descent;
  }

  private step(above: Descent, node: number): Descent {
    const frame = this.view.profile.stacks.frame[node]!;
    const { call, worth, part } = this.traitsOf(frame);
    if (this.view.ranks[frame] === RANK.own) {
      // Beneath a request, the action or template is the call, and not another middleware or a filter around it.
      if (above.call === FRAMEWORK || above.worth < WORTH.named) return { call, worth: WORTH.named };
      if (this.view.ranks[above.call.frame] === RANK.own) return { ...above, part: undefined };
      return above.part?.kind === 'call' ? above : { ...above, part: call };
    }
    const isHandedOn = this.view.answerable[node] === NONE && above.worth === WORTH.named && this.isOwn(above.call);
    if (worth === WORTH.handedOn || isHandedOn) return { call: FRAMEWORK, worth: WORTH.named, part };
    if (above.worth < WORTH.named && worth > above.worth) return { call, worth, part };
    return part && above.part?.kind !== 'call' ? { ...above, part } : above;
  }

  private isOwn({ frame }: Label): boolean {
    return this.view.ranks[frame] === RANK.own;
  }

  private traitsOf(frame: number) {
    if (!this.traits.has(frame)) {
      const { view } = this;
      const [recorded, name] = [view.profile.frames[frame]!, familiarName(placeOf(view, frame).method)];
      const doing = activityOf(view.profile, recorded);
      let worth = isPlumbing(view.profile, recorded) ? WORTH.plumbing : WORTH.named;
      if (view.ranks[frame]! < RANK.source) worth = WORTH.cMethod;
      else if (isFrameworkEntry(view.profile, recorded)) worth = WORTH.handedOn;
      this.traits.set(frame, {
        call: this.intern(identityOf(view, frame, 'method'), { kind: 'call', name, frame }),
        worth,
        part: doing === undefined ? undefined : this.intern(doing, activity(doing)),
      });
    }
    return this.traits.get(frame)!;
  }

  private intern(key: string | number, label: Label): Label {
    if (!this.labels.has(key)) this.labels.set(key, label);
    return this.labels.get(key)!;
  }
}

function figuresOf({ profile }: ProfileView, rows: number[]): Figures {
  const tally = new Tally(profile.rows.figures, 1);
  tally.add(profile.rows.figures, Int32Array.from(rows), new Int32Array(rows.length));
  return tally.figuresAt(0);
}

/** The calls beneath the lines on which a selection stands, with a framework's plumbing folded away. */
export function beneath(view: ProfileView, selection: Selection, sort: Field): Beneath {
  const { stack } = view.profile.rows;
  const folder = new Folder(view, new Set(selection.nodes));
  const settings = settingsByNode(view);
  const callOf = (row: number) => folder.descentTo(stack[row]!).call;
  const partOf = (row: number) =>
    SETTING_LABELS[settings?.[stack[row]!] ?? NONE] ?? folder.descentTo(stack[row]!).part ?? OTHER;

  const split = (rows: number[], labelOf: (row: number) => Label, partsOf: (rows: number[]) => Branch[]) => {
    const groups = new Map<Label, number[]>();
    for (const row of rows) {
      const label = labelOf(row);
      if (groups.has(label)) groups.get(label)!.push(row);
      else groups.set(label, [row]);
    }
    return [...groups]
      .map(([label, some]) => ({ ...label, figures: figuresOf(view, some), parts: partsOf(some) }))
      .filter(({ figures }) => !isEmpty(figures))
      .sort((a, b) => (valueOf(b.figures, sort) ?? 0) - (valueOf(a.figures, sort) ?? 0));
  };
  const partsOf = (rows: number[]) => {
    const parts = split(rows, partOf, () => []);
    return parts.length === 1 && parts[0]!.name === OTHER.name ? [] : parts;
  };

  const rows = [...selection.rows];
  const isSelected = new Set(rows);
  return {
    figures: figuresOf(view, rows),
    branches: split(rows, callOf, partsOf),
    notes: settingSentences(view, "this line's", (row) => isSelected.has(row), sort),
  };
}

/** The parts of a call that make at least a hundredth of the line. */
export function notableParts({ parts }: Branch, { figures }: Beneath, sort: Field): Branch[] {
  return parts.filter((part) => (shareOf(part.figures, figures, sort) ?? 1) >= 0.01);
}
