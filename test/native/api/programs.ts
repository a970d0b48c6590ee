import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { heapline, run, type Outcome } from '../../support/cli';
import { DEFAULT_RUBY, type Ruby } from '../../support/rubies';
import { scratch } from '../../support/scratch';

export const NATIVE = fileURLToPath(new URL('../../../native', import.meta.url));

const trackers = new Map<string, Promise<string>>();

/** The build that `heapline run` keeps for this Ruby, which spares the tests a compile. */
function trackerOf(ruby: Ruby): Promise<string> {
  const find = async () => {
    const program = 'print $LOADED_FEATURES.grep(/heapline[.](so|bundle)$/).first';
    const { stdout, stderr } = await heapline(['run', '--', ruby.executable, '-e', program], {
      cwd: scratch(),
      env: ruby.env,
    });
    expect(stdout, stderr).toMatch(/heapline/);
    return stdout;
  };
  if (!trackers.has(ruby.executable)) trackers.set(ruby.executable, find());
  return trackers.get(ruby.executable)!;
}

/** An environment in which `require "heapline"` works as with the gem installed. */
export async function gemEnv(ruby = DEFAULT_RUBY): Promise<Record<string, string | undefined>> {
  const tracker = await trackerOf(ruby);
  const dir = scratch();
  mkdirSync(path.join(dir, 'heapline'));
  symlinkSync(tracker, path.join(dir, 'heapline', path.basename(tracker)));
  return { ...ruby.env, RUBYLIB: `${path.join(NATIVE, 'lib')}:${dir}`, LANG: 'C.UTF-8' };
}

export interface ProgramOptions {
  ruby?: Ruby;
  files?: Record<string, string>;
  env?: Record<string, string>;
  /** Runs the program in `heapline run` with these flags, and without the gem. The profile is run.heapline. */
  inRun?: string[];
  args?: string[];
}

export interface Ran extends Outcome {
  dir: string;
  /** The `file:line` of the line of app.rb that ends in `# @name`. */
  at(name: string): string;
}

/** Runs `source` as app.rb, with warnings on. */
export async function runProgram(source: string, options: ProgramOptions = {}): Promise<Ran> {
  const { ruby = DEFAULT_RUBY, files, inRun, args = [] } = options;
  const dir = scratch({ 'app.rb': source, ...files });
  const [executable, ...flags] = [...ruby.command, '-w', ...args, 'app.rb'];
  const outcome = inRun
    ? await heapline(['run', '-o', 'run.heapline', ...inRun, '--', executable, ...flags], {
        cwd: dir,
        env: { ...ruby.env, ...options.env },
      })
    : await run(executable, flags, { cwd: dir, env: { ...(await gemEnv(ruby)), ...options.env } });
  return { ...outcome, dir, at: (name) => `app.rb:${markedLine(source, name)}` };
}

export function markedLine(source: string, name: string): number {
  const index = source.split('\n').findIndex((line) => line.endsWith(`# @${name}`));
  if (index < 0) throw new Error(`No line is marked @${name}.`);
  return index + 1;
}

/** Runs a program that has required heapline and ends in an expression, and gives that expression's value. */
export async function evaluate(source: string, options: ProgramOptions = {}) {
  // All on the first and last lines, so that line numbers stay as they are. A top-level `begin` allows constants.
  const ran = await runProgram(
    `require "heapline"; result = begin ${source}\nend; Heapline.quiet { require "json"; puts JSON.generate(result) }`,
    options,
  );
  expect(ran.status, ran.stderr).toBe(0);
  expect(ran.stderr).not.toMatch(/native\/lib.*warning/);
  return { ...ran, value: JSON.parse(ran.stdout.trimEnd().split('\n').at(-1)!) };
}

/** What `heapline report` makes of a profile, with each row's figures under its `file:line`. */
export async function reportOf(dir: string, file: string, ...flags: string[]) {
  const { stdout, stderr, status } = await heapline(['report', file, '--format', 'json', '--top', '0', ...flags], {
    cwd: dir,
  });
  expect(status, stderr).toBe(0);
  const report = JSON.parse(stdout);
  const entries = report.rows.map((row: { file: string; line: number }) => [`${row.file}:${row.line}`, row]);
  return { ...report, lines: Object.fromEntries(entries) };
}
