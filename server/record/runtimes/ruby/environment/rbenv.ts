import { findTool, type VersionManager } from './version-manager';

export const rbenv: VersionManager = (search) => {
  const tool = findTool(search, 'rbenv', search.settings.versionManager?.rbenvExecutablePath, '.rbenv/bin');
  return tool ? { command: [tool, 'exec', 'ruby'] } : undefined;
};
