import { profileLabel } from '../../analysis/wording/labels';
import { qualified } from '../../analysis/wording/phrases';
import { FIELDS, unitOf, type Field } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import { functionName, NO_FRAME, StackTree } from './stack-tree';

/** Events, one pair a node, stay small where a list of whole stacks would grow with their depth. */
function* eventedProfile({ profile }: ProfileView, field: Field): Generator<string> {
  const tree = new StackTree(profile, field);
  const head = {
    type: 'evented',
    name: qualified(profile, FIELDS[field].label),
    unit: unitOf(field) === 'bytes' ? 'bytes' : 'none',
    startValue: 0,
    endValue: tree.total,
  };
  yield `${JSON.stringify(head).slice(0, -1)},"events":[`;

  let [at, separator] = [0, ''];
  const event = (entering: boolean, frame: number, self: number) => {
    const text = `${separator}{"type":"${entering ? 'O' : 'C'}","frame":${frame},"at":${at}}`;
    [at, separator] = [at + (entering ? self : 0), ','];
    return text;
  };
  const noFrame = profile.frames.length;
  if (tree.rootSelf > 0) yield event(true, noFrame, tree.rootSelf) + event(false, noFrame, 0);
  for (const { stack, frame, entering } of tree.walk()) yield event(entering, frame, tree.self[stack]!);
  yield ']}';
}

/** speedscope's own format, with one profile for each field. */
export function* speedscope(view: ProfileView, fields: Field[]): Generator<string> {
  const frames = view.profile.frames.map(({ file, line }, frame) => ({
    name: functionName(view, frame),
    file: file === NONE ? undefined : view.fileName(file),
    line: line || undefined,
  }));
  const head = {
    $schema: 'https://www.speedscope.app/file-format-schema.json',
    exporter: 'heapline',
    name: qualified(view.profile, profileLabel(view.profile)),
    activeProfileIndex: 0,
    shared: { frames: [...frames, { name: NO_FRAME }] },
  };
  yield `${JSON.stringify(head).slice(0, -1)},"profiles":[`;
  for (const [index, field] of fields.entries()) {
    if (index > 0) yield ',';
    yield* eventedProfile(view, field);
  }
  yield ']}\n';
}
