import { findTool, type VersionManager } from './version-manager';

export const rv: VersionManager = (search) => {
  const tool = findTool(search, 'rv', search.settings.versionManager?.rvExecutablePath, '.cargo/bin', '.local/bin');
  return tool ? { command: [tool, 'ruby', 'run', '--'] } : undefined;
};
