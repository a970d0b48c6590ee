import { existsSync } from 'node:fs';
import { OpenProfileRequest, PinBaselineRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { showSidebar } from '../../base/profile-tree';

interface Session {
  profilePath?: string;
  baselinePath?: string;
}

const STORAGE_KEY = 'session';

/**
 * Brings the profile and the pinned baseline back after a window reload, and the sidebar forward for any other
 * new profile. Resolves once they are back.
 */
export function keepSession(context: FeatureContext): Promise<void> {
  const { view, server } = context;
  const storage = context.extension.workspaceState;
  const { profilePath, baselinePath } = storage.get<Session>(STORAGE_KEY, {});
  let isRestoring = true;

  context.own(
    view.onDidChange((before) => {
      const { profile, baseline } = view;
      if (isRestoring && (!profile || profile.path === profilePath)) return;
      if (profile && profile.id !== before.profile?.id) void showSidebar();
      if (profile?.live) return;
      const session: Session = {
        profilePath: profile?.path,
        baselinePath: baseline?.pinned ? baseline.path : undefined,
      };
      void storage.update(STORAGE_KEY, session);
    }),
  );

  async function restore(): Promise<void> {
    if (profilePath && existsSync(profilePath)) await server.request(OpenProfileRequest, { path: profilePath });
    if (baselinePath && existsSync(baselinePath)) await server.request(PinBaselineRequest, { path: baselinePath });
  }

  return restore()
    .catch((error: Error) => context.log.warn(`The last profile was not reopened. ${error.message}`))
    .finally(() => (isRestoring = false));
}
