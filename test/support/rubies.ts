import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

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

const DESCRIBE = 'print RbConfig.ruby, "\\n", RUBY_VERSION, "\\n", !!(defined?(RubyVM::YJIT) && RubyVM::YJIT.enabled?)';

function variantsOf(ruby: string, env: Ruby['env']): Ruby[] {
  const output = execFileSync(ruby, ['-W0', '--disable-gems', '-rrbconfig', '--yjit', '-e', DESCRIBE], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const [executable, version, hasYjit] = output.split('\n');
  const plain = { name: version, version, executable, command: [executable], yjit: false, env };
  // A threshold of one compiles even the short programs that tests run.
  const command = [executable, '--yjit', '--yjit-call-threshold=1'];
  return hasYjit === 'true' ? [plain, { ...plain, name: `${version} +YJIT`, command, yjit: true }] : [plain];
}

const folder = path.join(os.homedir(), '.rubies');
const installed = (existsSync(folder) ? readdirSync(folder) : []).map((name) => path.join(folder, name, 'bin/ruby'));

/** The Ruby on PATH, then each in ~/.rubies; with and without YJIT where it has one. */
export const RUBIES: Ruby[] = [
  ...variantsOf('ruby', {}),
  ...installed.filter(existsSync).flatMap((ruby) => variantsOf(ruby, { GEM_PATH: undefined })),
];

export const DEFAULT_RUBY = RUBIES[0];

/** Whether `ruby` is at least this version, such as `3.3`. */
export function atLeast(ruby: Ruby, version: string): boolean {
  return ruby.version.localeCompare(version, 'en', { numeric: true }) >= 0;
}
