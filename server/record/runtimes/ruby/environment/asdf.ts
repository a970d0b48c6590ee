import { findTool, type VersionManager } from './version-manager';

export const asdf: VersionManager = (search) => {
  const configured = search.settings.versionManager?.asdfExecutablePath;
  // Before 0.16, asdf was a script to source, and Ruby LSP's setting names that script.
  if (configured?.endsWith('.sh')) return { command: ['bash', '-c', '. "$0" && asdf exec ruby "$@"', configured] };
  const tool = findTool(search, 'asdf', configured, '.asdf/bin', '.local/bin');
  return tool ? { command: [tool, 'exec', 'ruby'] } : undefined;
};
