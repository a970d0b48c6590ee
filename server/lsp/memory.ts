import { memoryView } from '../analysis/memory/view';
import { MemoryRequest, SettingOutcomeRequest } from '../protocol/memory';
import { judgeSetting } from '../session/memory';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  const { session } = context;
  context.onRequest(MemoryRequest, () => {
    const { current } = session;
    if (!current) return null;
    const view = memoryView(current.view, (index) => {
      const frame = current.profile.frames[index];
      return frame && context.positionOf(frame.file, frame.line);
    });
    return view ? { profileId: current.id, ...view } : null;
  });
  context.onRequest(SettingOutcomeRequest, ({ before, env }) => judgeSetting(session, before, env));
}
