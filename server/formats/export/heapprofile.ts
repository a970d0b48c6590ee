import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Field } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import type { CallFrame } from '../v8/sample-tree';
import { StackTree } from './stack-tree';

const ROOT: CallFrame = { functionName: '(root)', scriptId: '0', url: '', lineNumber: -1, columnNumber: -1 };
const ROOT_ID = 1;

/** V8's sampling heap profile, for Chrome's DevTools and VS Code. Each node with bytes of its own gets one sample. */
export function* heapProfile({ profile }: ProfileView, field: Field): Generator<string> {
  const callFrames = profile.frames.map(({ method, file, line }) => {
    const path = profile.files[file]?.path ?? '';
    return JSON.stringify({
      functionName: method,
      scriptId: String(file - NONE),
      url: isAbsolute(path) ? pathToFileURL(path).href : path,
      lineNumber: line - 1,
      columnNumber: line > 0 ? 0 : -1,
    } satisfies CallFrame);
  });
  const tree = new StackTree(profile, field);
  const opening = (callFrame: string, size: number, id: number) =>
    `{"callFrame":${callFrame},"selfSize":${size},"id":${id},"children":[`;

  yield `{"head":${opening(JSON.stringify(ROOT), tree.rootSelf, ROOT_ID)}`;
  let followsSibling = false;
  for (const { stack, frame, entering } of tree.walk()) {
    const separator = followsSibling ? ',' : '';
    yield entering ? separator + opening(callFrames[frame]!, tree.self[stack]!, stack + ROOT_ID + 1) : ']}';
    followsSibling = !entering;
  }

  yield ']},"samples":[';
  let ordinal = 0;
  for (const [index, size] of [tree.rootSelf, ...tree.self].entries()) {
    if (size > 0) yield `${ordinal > 0 ? ',' : ''}{"size":${size},"nodeId":${index + ROOT_ID},"ordinal":${++ordinal}}`;
  }
  const incomplete = profile.warnings.filter((warning) => warning.incomplete).map(({ message }) => message);
  yield `],"heapline":${JSON.stringify({ metric: field, incomplete, intervalBytes: profile.run.samplingIntervalBytes })}}\n`;
}
