import { timelineView } from '../analysis/timeline/view';
import { TimelineRequest } from '../protocol/timeline';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  context.onRequest(TimelineRequest, ({ process }) => {
    const { current } = context.session;
    const view = current && timelineView(current.profile, process);
    return view ? { profileId: current.id, ...view } : null;
  });
}
