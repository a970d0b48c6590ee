import { flameData, flameFrame } from '../analysis/flame/data';
import { FlameGraph } from '../analysis/flame/graph';
import { weightField } from '../analysis/wording/phrases';
import { UserError } from '../base/user-error';
import { FIELDS } from '../model/profile/fields';
import { FlameRequest, FlameSourceRequest } from '../protocol/flame';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  context.onRequest(FlameRequest, (query) => {
    const { current } = context.session;
    if (!current) return null;
    const graph = current.view.memo('flame', () => new FlameGraph(flameData(current.view, current.label)));
    const wanted = query.metric ?? context.metric;
    const slice = graph.slice({ ...query, metric: weightField(wanted) });
    if (!slice || weightField(wanted) === wanted) return slice;
    const note = `${FIELDS[wanted].label} does not add up along a stack, so the widths are counts.`;
    return { ...slice, caveats: [note, ...slice.caveats] };
  });

  context.onRequest(FlameSourceRequest, ({ key }) => {
    const { view, profile } = context.requireProfile();
    const frame = profile.frames.find(
      ({ method }, index) => key.endsWith(method) && flameFrame(view, index).key === key,
    );
    const position = frame && context.positionOf(frame.file, frame.line);
    if (position) return position;
    throw new UserError(
      `${profile.files[frame?.file ?? -1]?.path ?? 'The file of this frame'} is not on this machine.`,
      'If the profile was recorded elsewhere, set heapline.pathMappings.',
    );
  });
}
