import path from 'node:path';
import { parse as parseEnvFile } from 'dotenv';
import { readSource, splitLines } from '../../../../../model/source/source-text';
import { ComposeService } from './compose-project';
import { valuesOf } from './flags';
import type { ContainerCommand } from './parse';

const OURS = 'heapline/record';

/** RubyGems alone does not find a gem that Bundler installed from git, or under BUNDLE_PATH. */
function ourOptions(cwd: string): string {
  const locks = ['Gemfile.lock', 'gems.locked'].map((name) => readSource(path.resolve(cwd, name)) ?? '');
  return `${locks.some((text) => /^ {4}heapline \(/m.test(text)) ? '-rbundler/setup ' : ''}-r${OURS}`;
}

/** Whether an entry of `-e` or `--env-file` is about RUBYOPT. Podman also takes the start of a name, as in `RUBY*`. */
function namesRubyOpt(entry: string): boolean {
  return /^RUBYOPT(=|$)/.test(entry) || (entry.endsWith('*') && 'RUBYOPT'.startsWith(entry.slice(0, -1)));
}

/** An entry without a value hands on the engine's own. */
function valueOf(entry: string, enginesOwn: string | undefined): string | undefined {
  return entry.startsWith('RUBYOPT=') ? entry.slice('RUBYOPT='.length) : enginesOwn;
}

/** The RUBYOPT that files give the container, as far as they are known here. Any `-e` would replace it. */
function fromFiles({ cwd, env, flags }: ContainerCommand, service: ComposeService | undefined): string | undefined {
  const textsOf = (flag: string) => valuesOf(flags, flag).map((name) => readSource(path.resolve(cwd, name)) ?? '');
  if (service) {
    const values = textsOf('--env-from-file').map((text) => parseEnvFile(text).RUBYOPT);
    return values.find((value) => value !== undefined) ?? service.rubyOpt();
  }
  // In the engines' own format, quotes are part of a value.
  const entries = textsOf('--env-file').flatMap(splitLines);
  const entry = entries.map((line) => line.trimStart()).findLast(namesRubyOpt);
  return entry === undefined ? undefined : valueOf(entry, env.RUBYOPT);
}

/**
 * The command's words, such that the container's RUBYOPT loads the gem after what it would have held.
 * Undefined if it does already.
 */
export function withRubyOptions(command: ContainerCommand): string[] | undefined {
  const { words, cwd, env, flags, verbAt } = command;
  const service = command.composeFlags && new ComposeService(command);
  const entryFor = (options = '') =>
    `RUBYOPT=${options.includes(OURS) ? options : `${options} ${ourOptions(cwd)}`.trim()}`;

  // The last flag for a name wins.
  const last = flags.findLast(({ name, value = '' }) => (name === '-e' || name === '--env') && namesRubyOpt(value));
  if (last?.value) {
    const { at, value } = last;
    const entry = entryFor(valueOf(value, (service?.variables ?? env).RUBYOPT));
    if (entry === value) return undefined;
    const isPattern = !value.includes('=') && value.endsWith('*');
    return isPattern
      ? words.toSpliced(at + 1, 0, '-e', entry)
      : words.with(at, words[at]!.slice(0, -value.length) + entry);
  }

  const configured = fromFiles(command, service);
  if (configured?.includes(OURS)) return undefined;
  // The image may be of another stage of the Dockerfile, or older. So its value is used only if it was meant for the
  // gem, and is then stated again.
  const ofImage = service?.imageRubyOpt();
  const known = configured ?? (ofImage?.includes(OURS) ? ofImage : undefined);
  return words.toSpliced(verbAt + 1, 0, '-e', entryFor(known?.includes('$') ? '' : known));
}
