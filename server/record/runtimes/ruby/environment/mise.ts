import { findTool, type VersionManager } from './version-manager';

export const mise: VersionManager = (search) => {
  const tool = findTool(search, 'mise', search.settings.versionManager?.miseExecutablePath, '.local/bin');
  return tool ? { command: [tool, 'exec', '--', 'ruby'] } : undefined;
};
