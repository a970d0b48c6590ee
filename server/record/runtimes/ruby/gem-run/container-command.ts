import path from 'node:path';
import type { Environment } from '../../../../base/executable';
import { readSource } from '../../../../model/source/source-text';
import type { RecordingOptions, RecordingRequest } from '../../runtime';

const ENGINES = /^((docker|podman)(-compose)?|nerdctl)$/;
const OURS = 'heapline/record';
const SETS_RUBYOPT = /^(-e|--env=)?RUBYOPT=/;
/** Where a project may give its container a RUBYOPT, besides the files that the command names. */
const SETTINGS_FILES = [
  ...['compose', 'docker-compose'].flatMap((name) =>
    ['.yaml', '.yml', '.override.yaml', '.override.yml'].map((ending) => name + ending),
  ),
  '.env',
  'Dockerfile',
  'Dockerfile.dev',
];
const FORWARDED = /^(RUBY_GC_\w+|HEAPLINE_(MAX_STACKS|SYNC_STDOUT))$/;

/** The index of `run` or `exec` in a command that runs another in a container, or else -1. */
function verbIndex(command: string[]): number {
  const program = command.find((word) => !/^(env|sudo)$/.test(path.basename(word)) && !/^\w+=/.test(word)) ?? '';
  return ENGINES.test(path.basename(program)) ? command.findIndex((word) => word === 'run' || word === 'exec') : -1;
}

export function isContainerCommand(command: string[]): boolean {
  return verbIndex(command) >= 0;
}

/** As HEAPLINE_RECORD_OPTIONS spells them. */
export function optionWords({ paused, heap, heapStrings, disableGc }: RecordingOptions): string[] {
  const chosen = { paused, heap: heap && !heapStrings, 'heap-strings': heapStrings, 'disable-gc': disableGc };
  return Object.entries(chosen).flatMap(([word, isOn]) => (isOn ? [word] : []));
}

function mentions(cwd: string, names: string[], pattern: RegExp): boolean {
  return names.some((name) => pattern.test(readSource(path.resolve(cwd, name)) ?? ''));
}

/** RubyGems alone does not find a gem that Bundler installed from git, or under BUNDLE_PATH. */
function rubyOptions(cwd: string): string {
  const isBundled = mentions(cwd, ['Gemfile.lock', 'gems.locked'], /^ {4}heapline \(/m);
  return `${isBundled ? '-rbundler/setup ' : ''}-r${OURS}`;
}

function withRubyOptions(command: string[], cwd: string, env: Environment): { words: string[]; rubyOpt?: string } {
  // `-e RUBYOPT` hands on this machine's.
  const words = command.map((word, at) =>
    word === 'RUBYOPT' && /^(-e|--env)$/.test(command[at - 1] ?? '') ? `RUBYOPT=${env.RUBYOPT ?? ''}` : word,
  );
  if (words.some((word) => word.includes(OURS))) return { words };
  const last = words.findLastIndex((word) => SETS_RUBYOPT.test(word));
  if (last >= 0) return { words: words.with(last, `${words[last]} ${rubyOptions(cwd)}`) };
  const named = words.filter((_, at) => /^(-f|--file|--env-file)$/.test(words[at - 1] ?? ''));
  const isSet = mentions(cwd, [...SETTINGS_FILES, ...named], /^[^#\n]*heapline\/record/m);
  return { words, rubyOpt: isSet ? undefined : rubyOptions(cwd) };
}

/** The command with the variables that make the gem record in its container, which gets none of this machine's. */
export function recordingInContainer({ command, cwd, env, options }: RecordingRequest): string[] {
  const { words, rubyOpt } = withRubyOptions(command, cwd, env);
  const variables: Environment = {
    RUBYOPT: rubyOpt,
    HEAPLINE_RECORD_OPTIONS: optionWords(options).join(','),
    HEAPLINE_TEST_BODY: env.HEAPLINE_TEST_BODY?.replace(`${cwd}/`, ''),
    ...Object.fromEntries(Object.entries(env).filter(([name]) => FORWARDED.test(name))),
  };
  // A project that sets RUBYOPT itself gets its command as typed, unless an option was chosen.
  if (!rubyOpt) delete variables.HEAPLINE_SYNC_STDOUT;
  const flags = Object.entries(variables).flatMap(([name, value]) => (value ? ['-e', `${name}=${value}`] : []));
  return words.toSpliced(verbIndex(words) + 1, 0, ...flags);
}
