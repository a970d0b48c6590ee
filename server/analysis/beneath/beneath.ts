import { gather } from '../../model/profile/columns';
import type { Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { FOLDED_FILE, passedOnAt } from '../../model/profile/folded';
import { NONE } from '../../model/profile/model';
import { placeOf } from '../../model/query/keys';
import { rankGroups } from '../../model/query/ranking';
import type { Selection } from '../../model/query/selection';
import { figuresOfRows, isEmpty } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { shareOf } from '../wording/phrases';
import { familiarName } from './activities';
import { Descent, FRAMEWORK, ITSELF, type Part } from './descent';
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
  /** The largest first. Unless they were cut short, they add up to the selection's figures. */
  branches: Branch[];
  /** How many branches there are, but for the line itself. */
  callCount: number;
  /** On the development settings that make up much of it. */
  notes: string[];
}

type Label = Omit<Branch, 'figures' | 'parts'>;

const OTHER = 'other';

function labelOf(view: ProfileView, what: Part): Label {
  if (what === ITSELF) return { kind: 'line', name: '(the line itself)', frame: NONE };
  if (what === FRAMEWORK) return { kind: 'activity', name: '(the framework)', frame: NONE };
  if (typeof what !== 'number') return { kind: 'activity', name: what ?? OTHER, frame: NONE };
  if (passedOnAt(view.profile, view.profile.frames[what]!) !== undefined)
    return { kind: 'activity', name: FOLDED_FILE.path, frame: NONE };
  return { kind: 'call', name: familiarName(placeOf(view, what).method), frame: what };
}

/** What the rows of one call were spent on. */
function partsOf(view: ProfileView, descent: Descent, rows: Int32Array, sort: Field, callName: string): Branch[] {
  const [settings, { methods }] = [settingsByNode(view), view];
  const labels = SETTINGS.map(({ name }): Label => ({ kind: 'setting', name, frame: NONE }));
  const known = new Map<Part, number>();
  const groups = gather(view.profile.rows.stack, rows).map((stack) => {
    const setting = settings?.[stack] ?? NONE;
    if (setting !== NONE) return setting;
    const part = descent.partTo(stack) ?? descent.gemMethodTo(stack);
    const key = typeof part === 'number' ? methods[part] : part;
    if (!known.has(key)) known.set(key, labels.push(labelOf(view, part)) - 1);
    return known.get(key)!;
  });
  const { top } = rankGroups(view.profile.rows, { rows, groups, groupCount: labels.length }, sort);
  const parts = top.map(({ first, figures }) => ({ ...labels[groups[first]!]!, figures, parts: [] }));
  return parts.length === 1 && [OTHER, callName].includes(parts[0]!.name) ? [] : parts;
}

/** The `most` largest calls beneath the lines on which a selection stands, with a framework's plumbing folded away. */
export function beneath(view: ProfileView, { rows, nodes }: Selection, sort: Field, most = Infinity): Beneath {
  const { methods, profile } = view;
  const descent = new Descent(view, nodes);
  const calls = gather(profile.rows.stack, rows).map((stack) => descent.callTo(stack));
  const groups = calls.map((call) => (call < 0 ? call : methods[call]!) - FRAMEWORK);
  const { top, count } = rankGroups(profile.rows, { rows, groups, groupCount: methods.length - FRAMEWORK }, sort, most);

  const rowsOfGroup = new Map(
    [ITSELF - FRAMEWORK, ...top.map(({ first }) => groups[first]!)].map((it) => [it, [] as number[]]),
  );
  const isSelected = new Uint8Array(profile.rows.stack.length);
  for (let at = 0; at < rows.length; at++) {
    rowsOfGroup.get(groups[at]!)?.push(rows[at]!);
    isSelected[rows[at]!] = 1;
  }
  const rowsOf = (group: number) => Int32Array.from(rowsOfGroup.get(group)!);
  return {
    branches: top.map(({ first, figures }) => {
      const label = labelOf(view, calls[first]);
      return { ...label, figures, parts: partsOf(view, descent, rowsOf(groups[first]!), sort, label.name) };
    }),
    callCount: count - Number(!isEmpty(figuresOfRows(profile.rows.figures, rowsOf(ITSELF - FRAMEWORK)))),
    notes: settingSentences(view, "this line's", (row) => isSelected[row] === 1, sort),
  };
}

/** The parts of a call that make at least a hundredth of the line. */
export function notableParts({ parts }: Branch, ofLine: Figures, sort: Field): Branch[] {
  return parts.filter((part) => (shareOf(part.figures, ofLine, sort) ?? 1) >= 0.01);
}
