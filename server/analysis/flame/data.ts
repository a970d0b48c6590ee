import { printable } from '../../base/text/escape';
import { columnOf, FIELDS, fieldsOf, isAdditive, unitOf } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import type { Charge } from '../../model/profile/vocabulary';
import { frameFilter, rowFilter, type Condition } from '../../model/query/filter';
import { placeOf } from '../../model/query/keys';
import { contextFilter } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import type { FlameFrame } from '../../protocol/flame';
import { lineLabel, shortFileName } from '../wording/labels';
import { caveats, qualifiers } from '../wording/phrases';
import type { FlameData } from './graph';

export interface RowChoice {
  where?: readonly Condition[];
  /** Which frame of a stack `where` is about. */
  charge?: Charge;
}

function rowTest(view: ProfileView, { where = [], charge = 'own' }: RowChoice): (row: number) => boolean {
  const { rows, stacks } = view.profile;
  const { classes, processes } = rowFilter(view.profile, where);
  const contexts = contextFilter(view.profile, where);
  const passes = (row: number) =>
    classes[rows.class[row]!]! && processes[rows.process[row]!]! && (!contexts || contexts[rows.context![row]!]!);
  const test = frameFilter(view, where);
  if (!test) return passes;

  const framePasses = view.profile.frames.map((_, frame) => test(frame));
  if (charge !== 'total') return (row) => passes(row) && !!framePasses[view.chargedFrames(charge)[row]!];
  const onStack: boolean[] = [];
  stacks.frame.forEach((frame, stack) => onStack.push(framePasses[frame]! || !!onStack[stacks.parent[stack]!]));
  return (row) => passes(row) && !!onStack[rows.stack[row]!];
}

/** NONE gives the frame that stands for the empty stack. */
export function flameFrame(view: ProfileView, frame: number): FlameFrame {
  const { fileIndex, file, line, gem, own } = placeOf(view, frame);
  const method = view.profile.frames[frame]?.method ?? '(no frame)';
  const place = fileIndex === NONE ? '' : line > 0 ? lineLabel(view, frame) : shortFileName(view, fileIndex);
  return {
    key: `${file}:${line}:${method}`,
    name: printable(method === '(unknown)' && place ? place : method),
    place: printable(place),
    gem: gem.startsWith('(') ? '' : printable(gem),
    own,
    hasSource: view.profile.files[fileIndex]?.kind === 'source',
  };
}

/** A profile's stacks with all that the graph says about them, in a form that needs no ProfileView. */
export function flameData(view: ProfileView, title: string, choice: RowChoice = {}): FlameData {
  const { profile } = view;
  const { stacks, rows } = profile;
  const emptyStack = stacks.parent.length;
  const withEmptyStack = (column: Int32Array, last: number) => {
    const longer = new Int32Array(emptyStack + 1).fill(last, emptyStack);
    longer.set(column);
    return longer;
  };

  const counts = rowTest(view, choice);
  const metrics = fieldsOf(profile)
    .filter(isAdditive)
    .map((metric) => {
      const [self, valueAt] = [new Float64Array(emptyStack + 1), columnOf(rows.figures, metric)];
      for (let row = 0; row < rows.stack.length; row++) {
        if (counts(row)) self[rows.stack[row] === NONE ? emptyStack : rows.stack[row]!]! += valueAt(row);
      }
      const { label, suffix } = FIELDS[metric];
      return { metric, label, suffix, isBytes: unitOf(metric) === 'bytes', self };
    });

  return {
    title: printable(title),
    isEstimate: profile.run.precision === 'estimate',
    qualifiers: qualifiers(profile),
    caveats: caveats(profile).map(printable),
    frames: [...profile.frames.keys(), NONE].map((frame) => flameFrame(view, frame)),
    parent: withEmptyStack(stacks.parent, NONE),
    frame: withEmptyStack(stacks.frame, profile.frames.length),
    metrics,
  };
}
