import os from 'node:os';
import path from 'node:path';
import { findExecutable, type Environment } from '../../../../base/executable';
import { UserError } from '../../../../base/user-error';
import { asdf } from './asdf';
import { chruby } from './chruby';
import { custom } from './custom';
import { withTerminalLocale } from './locale';
import { mise } from './mise';
import { lacksUsableRuby } from './outdated-ruby';
import { askRuby, askShell } from './probe';
import { rbenv } from './rbenv';
import { rv } from './rv';
import { rvm } from './rvm';
import { shadowenv } from './shadowenv';
import type { Search, VersionManager } from './version-manager';

/** By Ruby LSP's identifiers, in the order in which they are tried when the shell has no usable Ruby. */
const MANAGERS: Record<string, VersionManager> = { rbenv, asdf, mise, rvm, chruby, rv, shadowenv, custom };

export interface RubyEnvironment {
  env: Environment;
  /** The word that starts Ruby in a command: `ruby`, unless the user named an executable. */
  ruby: string;
}

/**
 * What a new terminal's shell starts with: the editor's environment, plus a locale, less the editor's own variables.
 */
function beforeShell({ env, locale }: Search): Promise<Environment> {
  const isEditors = (name: string) =>
    /^(ELECTRON_|VSCODE_(?!GIT_|IPC_HOOK_CLI))/.test(name) ||
    (name === 'BUNDLE_GEMFILE' && /\.ruby-lsp\//.test(env[name]!));
  return withTerminalLocale(Object.fromEntries(Object.entries(env).filter(([name]) => !isEditors(name))), locale);
}

/** The environment of a terminal in the folder, or failing that the editor's. */
export async function terminalEnvironment(search: Search): Promise<Environment> {
  const env = await beforeShell(search);
  return askShell({ ...search, env }).catch((error: Error) => {
    search.log(`The shell did not answer (${error.message}); using the editor's environment.`);
    return env;
  });
}

async function activate(id: string, search: Search): Promise<RubyEnvironment> {
  const remedy = 'Check rubyLsp.rubyVersionManager, or name a Ruby in the heapline.rubyPath setting.';
  const activation = Object.hasOwn(MANAGERS, id) ? MANAGERS[id]?.(search) : undefined;
  if (!activation) throw new UserError(`The Ruby version manager "${id}" was not found.`, remedy);
  const env = await askRuby(activation, search).catch((error: Error) => {
    throw new UserError(`${id} gave no Ruby for ${search.cwd}: ${error.message}.`, remedy);
  });
  return { env, ruby: 'ruby' };
}

function useExecutable(named: string, { cwd, env }: Search): RubyEnvironment {
  const ruby = findExecutable(named.replace(/^~(?=\/)/, env.HOME ?? os.homedir()), cwd, env);
  if (!ruby) throw new UserError(`The Ruby ${named} is not an executable file.`, 'Correct rubyPath, or remove it.');
  // chruby and rvm point these at their own Ruby's gems, whose C extensions would not load into another.
  const managed = env.RUBY_ROOT ?? env.MY_RUBY_HOME;
  const gems = managed && !ruby.startsWith(`${managed}/`) ? { GEM_HOME: undefined, GEM_PATH: undefined } : {};
  return { ruby, env: { ...env, ...gems, PATH: [path.dirname(ruby), env.PATH].join(path.delimiter) } };
}

/** Finds the folder's Ruby: `rubyPath`, else the version manager that Ruby LSP is set to, else the terminal's. */
export async function findRubyEnvironment(start: Search): Promise<RubyEnvironment> {
  const { rubyPath, versionManager, rubyExecutablePath } = start.settings;
  const id = versionManager?.identifier ?? 'auto';
  const search = { ...start, env: await (id === 'none' ? beforeShell(start) : terminalEnvironment(start)) };
  if (rubyPath) return useExecutable(rubyPath, search);

  const isChosen = id !== 'auto' && id !== 'none';
  if (!isChosen && !(await lacksUsableRuby(search))) return { env: search.env, ruby: 'ruby' };
  for (const candidate of isChosen ? [id] : id === 'auto' ? Object.keys(MANAGERS) : []) {
    try {
      const found = await activate(candidate, search);
      // A manager that is installed but not used for this folder hands back the system's Ruby.
      if (isChosen || !(await lacksUsableRuby({ ...search, env: found.env }))) return found;
    } catch (error) {
      if (isChosen && !rubyExecutablePath) throw error;
      search.log(error instanceof UserError ? error.problem : String(error));
    }
  }
  // The command may still bring its own Ruby. If it does not, starting it says what is missing or too old.
  return rubyExecutablePath ? useExecutable(rubyExecutablePath, search) : { env: search.env, ruby: 'ruby' };
}
