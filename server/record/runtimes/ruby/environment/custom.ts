import type { VersionManager } from './version-manager';

/** Ruby LSP's `customRubyCommand`: shell code, written for the user's shell, after which `ruby` is the right one. */
export const custom: VersionManager = ({ env: { SHELL = '/bin/sh' }, settings: { customRubyCommand } }) => {
  if (!customRubyCommand) return undefined;
  return SHELL.endsWith('/fish')
    ? { command: [SHELL, '-c', `${customRubyCommand} && ruby $argv`, '--'] }
    : { command: [SHELL, '-c', `${customRubyCommand} && ruby "$@"`, SHELL] };
};
