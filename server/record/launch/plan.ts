import { statSync } from 'node:fs';
import path from 'node:path';
import { parse as parseEnvFile } from 'dotenv';
import { parse as parseShell } from 'shell-quote';
import { readTextFile } from '../../base/decode';
import type { Environment } from '../../base/executable';
import { findUpward } from '../../base/find-upward';
import { UserError } from '../../base/user-error';
import type { RubySettings, TerminalLocale } from '../../protocol/launch';
import { findRubyEnvironment, terminalEnvironment } from '../runtimes/ruby/environment';
import { isContainerCommand } from '../runtimes/ruby/gem-run/container-command';
import type { RecordingOptions, Runtime } from '../runtimes/runtime';
import { guessRuntime, isNodeFile } from './choose-runtime';
import type { LaunchConfiguration, RecordingConfiguration } from './configuration';
import type { Invocation } from './foreground';
import { nodeCommandFor } from './node-command';
import { realFolder } from './recorded-run';
import { bringsOwnGems, GEMFILES, rubyCommandFor, underBundler } from './ruby-command';

const MAX_ENV_FILE_BYTES = 2 ** 20;

export interface LaunchPlan extends Invocation {
  runtime: Runtime['id'];
  options: RecordingOptions;
}

export interface Workspace {
  folder: string;
  env: Environment;
  ruby: RubySettings;
  locale?: TerminalLocale;
  /** The `heapline.malloc` setting, which applies to a Ruby configuration without a `malloc` field. */
  malloc?: boolean;
  log(message: string): void;
}

/** A command line's words. `needsShell` says that it has more than words: pipes, variables, globs or the like. */
function splitCommand(command: string | string[] = []): { words: string[]; needsShell: boolean } {
  if (Array.isArray(command)) return { words: command, needsShell: false };
  // shell-quote would silently drop an unclosed quote, and so run another command than was meant.
  if (/['"]/.test(command.replace(/\\.|'[^']*'|"(\\.|[^"\\])*"/gs, ''))) {
    throw new UserError(`The command has a quote that is not closed: ${command}.`, 'Close it, or escape it.');
  }
  const entries = parseShell(command, (name) => `$${name}`);
  const words = entries.filter((entry) => typeof entry === 'string');
  const expands = /[$`~\n]|^\s*\w+=/.test(command.replace(/'[^'"]*'/g, ''));
  return { words, needsShell: expands || words.length < entries.length };
}

function containerWords({ containerCommand = '' }: RubySettings): string[] {
  const { words, needsShell } = splitCommand(containerCommand);
  if (!needsShell) return words;
  throw new UserError(
    `The heapline.containerCommand setting has more than words: ${containerCommand}.`,
    'Leave out variables, pipes and the like, or put them in a script.',
  );
}

export function recordingOptions(configuration: RecordingConfiguration, mallocByDefault?: boolean): RecordingOptions {
  const { malloc = mallocByDefault, paused, heap, heapStrings, disableGc, deep } = configuration;
  return { malloc, paused, heap: heap || heapStrings, heapStrings, disableGc, deep, live: true };
}

/** The configuration's own variables. An undefined one is to be removed. */
export function configuredEnvironment({ env = {}, gcTuning = {} }: RecordingConfiguration): Environment {
  const stray = Object.keys(gcTuning).find((name) => !name.startsWith('RUBY_GC_'));
  if (stray) throw new UserError(`"${stray}" in gcTuning is not a RUBY_GC_* variable.`, 'Move it to "env".');
  return Object.fromEntries(Object.entries({ ...env, ...gcTuning }).map(([name, value]) => [name, value ?? undefined]));
}

function programOf({ program }: LaunchConfiguration, base: string): string | undefined {
  if (!program) return undefined;
  const file = path.resolve(base, program);
  if (statSync(file, { throwIfNoEntry: false })?.isFile()) return file;
  const remedy = /\s/.test(program) ? 'For a command line, use "command" instead of "program".' : 'Check "program".';
  throw new UserError(`The program ${file} is not a file.`, remedy);
}

/** Turns a launch configuration into what a person would have typed, and the environment that they would have had. */
export async function planLaunch(configuration: LaunchConfiguration, workspace: Workspace): Promise<LaunchPlan> {
  const { folder, locale, log } = workspace;
  const { args = [], envFile, useBundler, retained } = configuration;
  const givenCwd = configuration.cwd && path.resolve(folder, configuration.cwd);
  if (givenCwd) realFolder(givenCwd, 'cwd');
  const program = programOf(configuration, givenCwd || folder);
  const { words, needsShell } = splitCommand(configuration.command);
  const hasCommand = words.length > 0 || needsShell;
  if (!program && !hasCommand) {
    throw new UserError('The launch configuration names nothing to run.', 'Give it a "program" or a "command".');
  }
  const runtime = configuration.runtime ?? (hasCommand ? guessRuntime(words) : isNodeFile(program!) ? 'node' : 'ruby');

  // In a repository of several applications, a file runs from its own application's folder.
  const manifests = runtime === 'node' ? ['package.json'] : GEMFILES;
  const manifest = program && !hasCommand ? findUpward(path.dirname(program), manifests, folder) : undefined;
  const cwd = givenCwd || (manifest ? path.dirname(manifest) : folder);

  const own = {
    ...(envFile && parseEnvFile(await readTextFile(path.resolve(folder, envFile), MAX_ENV_FILE_BYTES))),
    ...configuredEnvironment(configuration),
  };
  const rubyPath = configuration.rubyPath || workspace.ruby.rubyPath;
  const settings = { ...workspace.ruby, rubyPath: rubyPath?.replace(/^(?=[^/~].*\/)/, () => `${folder}/`) };
  const search = { cwd, env: workspace.env, settings, locale, log };
  const container = runtime === 'ruby' && !hasCommand ? containerWords(workspace.ruby) : [];
  const isFar = container.length > 0 || isContainerCommand(words);
  const found =
    runtime === 'ruby' && !isFar
      ? await findRubyEnvironment(search)
      : { env: await terminalEnvironment(search), ruby: 'ruby' };
  const env: Environment = { ...found.env, PWD: cwd, ...own };
  const options = { ...recordingOptions(configuration, runtime === 'ruby' && workspace.malloc), retained };
  const plan = { cwd, env, runtime, options };

  if (hasCommand) {
    const rest = [...(program ? [isFar ? path.relative(cwd, program) : program] : []), ...args];
    const line = `${configuration.command}${rest.length > 0 ? ' "$@"' : ''}`;
    const command = needsShell
      ? ['/bin/sh', '-c', line, ...(rest.length > 0 ? ['sh', ...rest] : [])]
      : [...words.map((word, index) => (index === 0 && word === 'ruby' ? found.ruby : word)), ...rest];
    return { ...plan, command: underBundler(command, { cwd, ruby: found.ruby, usesBundler: useBundler ?? false }) };
  }
  if (runtime === 'node') return { ...plan, command: [...nodeCommandFor(program!, cwd), ...args] };

  const usesBundler = useBundler ?? (manifest !== undefined && !bringsOwnGems(program!));
  // Bundler looks upward from the working folder, which the configuration may have put elsewhere.
  if (usesBundler && manifest && !findUpward(cwd, GEMFILES)) env.BUNDLE_GEMFILE ??= manifest;
  return {
    ...plan,
    command: [...container, ...rubyCommandFor(program!, { cwd, ruby: found.ruby, usesBundler }), ...args],
  };
}
