import { lineLabel } from '../../analysis/wording/labels';
import { printable } from '../../base/text/escape';
import type { Field } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import { NO_FRAME, StackTree } from './stack-tree';

/** One line a stack, as flamegraph.pl and inferno read them: `outer;inner 1234`. */
export function* foldedStacks(view: ProfileView, field: Field): Generator<string> {
  const names = view.profile.frames.map(({ method, file, line }, frame) => {
    const hasBoth = file !== NONE && line > 0 && method !== '(unknown)';
    const name = hasBoth ? `${method} (${lineLabel(view, frame)})` : lineLabel(view, frame);
    // The format has no escapes. A number that ends a line's last name would be read as a second figure.
    return printable(name)
      .replaceAll(';', ',')
      .replace(/ (?=[\d.]+$)/, '_');
  });

  const tree = new StackTree(view.profile, field);
  if (tree.rootSelf > 0) yield `${NO_FRAME} ${tree.rootSelf}\n`;
  const path: string[] = [];
  for (const { stack, frame, entering } of tree.walk()) {
    if (entering) path.push(names[frame]!);
    else path.pop();
    if (entering && tree.self[stack]! > 0) yield `${path.join(';')} ${tree.self[stack]}\n`;
  }
}
