import { findRubies, TRACKER_CHOICE } from '../../scripts/test-rubies.js';

export interface Ruby {
  /** Such as `3.4.9 +YJIT`. */
  name: string;
  version: string;
  executable: string;
  /** The executable with its flags. */
  command: string[];
  yjit: boolean;
  /** Pass this with the command: the test gems are built for the default Ruby alone. */
  env: Record<string, string | undefined>;
}

function variantsOf({ executable, version, hasYjit }: typeof onPath, env: Ruby['env']): Ruby[] {
  const plain = { name: version, version, executable, command: [executable], yjit: false, env };
  // A threshold of one compiles even the short programs that tests run.
  const command = [executable, '--yjit', '--yjit-call-threshold=1'];
  return hasYjit ? [plain, { ...plain, name: `${version} +YJIT`, command, yjit: true }] : [plain];
}

const { onPath, others } = findRubies();

const allRubies = [...variantsOf(onPath, {}), ...others.flatMap((ruby) => variantsOf(ruby, { GEM_PATH: undefined }))];

/** The Ruby on PATH, then the others; with and without YJIT, as far as TRACKER_CHOICE asks. */
export const RUBIES: Ruby[] = {
  all: allRubies,
  few: [...new Set([allRubies[0], allRubies.at(-1)!])],
  one: allRubies.slice(0, 1),
}[TRACKER_CHOICE];

export const DEFAULT_RUBY = RUBIES[0];

/** Whether `ruby` is at least this version, such as `3.3`. */
export function atLeast(ruby: Ruby, version: string): boolean {
  return ruby.version.localeCompare(version, 'en', { numeric: true }) >= 0;
}

/** The size of a plain object without variables. */
export const smallestSlot = (ruby: Ruby) => (atLeast(ruby, '4.1') ? 32 : 40);
