import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { decodeText } from '../../../../base/decode';
import { isExecutable } from '../../../../base/executable';
import { findUpward } from '../../../../base/find-upward';
import { UserError } from '../../../../base/user-error';
import { homePath, type VersionManager } from './version-manager';

/** chruby is a shell function with nothing to run, so this makes its choice and sets its variables. */
export const chruby: VersionManager = (search) => {
  const folders = [...(search.settings.versionManager?.chrubyRubies ?? []), homePath(search, '.rubies'), '/opt/rubies'];
  const installed = folders
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder).map((name) => path.join(folder, name)) : []))
    .filter((root) => isExecutable(path.join(root, 'bin/ruby')))
    .map((root) => ({ root, version: path.basename(root).replace(/^ruby-/, '') }))
    .sort((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
  if (installed.length === 0) return undefined;

  const file = findUpward(search.cwd, ['.ruby-version']);
  const wanted = file
    ? decodeText(readFileSync(file))
        .trim()
        .replace(/^ruby-/, '')
    : '';
  const chosen = installed.find(({ version }) => !wanted || version === wanted || version.startsWith(`${wanted}.`));
  if (!chosen) {
    throw new UserError(`${file} asks for Ruby ${wanted}, which is not in ${folders.join(' or ')}.`, 'Install it.');
  }
  const gems = homePath(search, '.gem/ruby', chosen.version);
  const PATH = [path.join(gems, 'bin'), search.env.PATH].join(path.delimiter);
  // The empty last entry stands for Ruby's own gem folders.
  const env = { PATH, RUBY_ROOT: chosen.root, GEM_HOME: gems, GEM_PATH: gems + path.delimiter };
  return { command: [path.join(chosen.root, 'bin/ruby')], env };
};
