import { findTool, type VersionManager } from './version-manager';

export const shadowenv: VersionManager = (search) => {
  const tool = findTool(search, 'shadowenv', undefined);
  return tool ? { command: [tool, 'exec', '--', 'ruby'] } : undefined;
};
