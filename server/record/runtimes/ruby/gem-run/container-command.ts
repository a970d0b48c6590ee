import type { Environment } from '../../../../base/executable';
import type { RecordingOptions, RecordingRequest } from '../../runtime';
import { parseContainerCommand, type ContainerCommand } from './container/parse';

const FORWARDED = /^(RUBY_GC_\w+|HEAPLINE_(MAX_STACKS|SYNC_STDOUT))$/;

export function isContainerCommand(command: string[]): boolean {
  return parseContainerCommand(command) !== undefined;
}

/** As HEAPLINE_RECORD_OPTIONS spells them. */
export function optionWords({ paused, heap, heapStrings, disableGc, deep }: RecordingOptions): string[] {
  const chosen = { paused, heap: heap && !heapStrings, 'heap-strings': heapStrings, 'disable-gc': disableGc, deep };
  return Object.entries(chosen).flatMap(([word, isOn]) => (isOn ? [word] : []));
}

/** The command with the variables that make the gem record in its container, which gets none of this machine's. */
export async function recordingInContainer(
  command: ContainerCommand,
  { cwd, env, options }: RecordingRequest,
): Promise<string[]> {
  // Imported late: it reads YAML, and other runs would pay for loading that.
  const words = (await import('./container/ruby-options')).withRubyOptions(command);
  const variables: Environment = {
    HEAPLINE_RECORD_OPTIONS: optionWords(options).join(','),
    HEAPLINE_TEST_BODY: env.HEAPLINE_TEST_BODY?.replace(`${cwd}/`, ''),
    ...Object.fromEntries(Object.entries(env).filter(([name]) => FORWARDED.test(name))),
  };
  // A project that loads the gem itself gets its command as typed, unless an option was chosen.
  if (!words) delete variables.HEAPLINE_SYNC_STDOUT;
  const flags = Object.entries(variables).flatMap(([name, value]) => (value ? ['-e', `${name}=${value}`] : []));
  // They come first, so that a flag of the user's for the same name wins.
  return (words ?? command.words).toSpliced(command.verbAt + 1, 0, ...flags);
}
