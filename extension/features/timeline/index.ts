import { TimelineRequest, type TimelineView } from '../../../server/protocol/timeline';
import type { FeatureContext } from '../../base/context';
import { Panel } from '../../base/panel';

export function register(context: FeatureContext): void {
  /** Kept through a live run, so that the page does not jump to whichever worker is busiest. */
  let chosen: { profileId?: number; process?: number } = {};

  const panel = new Panel<TimelineView | null, { process: number }>(context, {
    name: 'timeline',
    title: 'GC timeline',
    async onReady() {
      const asked = chosen;
      const process = asked.profileId === context.view.profile?.id ? asked.process : undefined;
      const view = await context.server.request(TimelineRequest, { process });
      if (chosen !== asked) return;
      const isNew = view && view.processes.length > 1 && process === undefined;
      if (isNew) chosen = { profileId: view.profileId, process: view.process };
      panel.post(view);
    },
    onMessage({ process }) {
      chosen = { profileId: context.view.profile?.id, process };
      panel.refresh();
    },
  });

  context.command('heapline.showTimeline', () => panel.show());
  context.own(context.view.onDidChange(() => panel.refresh()));
}
