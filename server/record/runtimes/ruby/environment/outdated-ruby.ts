import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findExecutable } from '../../../../base/executable';
import { findUpward } from '../../../../base/find-upward';
import { readSource } from '../../../../model/source/source-text';
import { isTooOld } from '../build/supported';
import { TIMEOUT_MS } from './probe';
import type { Search } from './version-manager';

const VERSION_FILES = ['.ruby-version', '.tool-versions', 'mise.toml', '.mise.toml'];

/** Whether the nearest version file of any kind names this series of Ruby, such as `2.7`. */
function isAskedFor(series: string, cwd: string): boolean {
  const line = new RegExp(`^(ruby\\W+)?${series.replace('.', '\\.')}\\b`, 'm');
  const files = VERSION_FILES.flatMap((name) => findUpward(cwd, [name]) ?? []);
  return files.some((file) => line.test(readSource(file) ?? ''));
}

/**
 * Whether to look further for a Ruby: PATH has none, or one that is too old and that the project did not ask for, as
 * the Ruby 2.6 of macOS is. A `ruby` that fails is kept, so that the run shows what it has to say.
 */
export async function lacksUsableRuby({ cwd, env, log }: Search): Promise<boolean> {
  const ruby = findExecutable('ruby', cwd, env);
  if (!ruby) return true;
  const answer = await promisify(execFile)(ruby, ['-v'], { cwd, env, timeout: TIMEOUT_MS }).catch(() => undefined);
  const series = /^ruby (\d+\.\d+)/.exec(answer?.stdout ?? '')?.[1];
  if (!series || !isTooOld(series) || isAskedFor(series, cwd)) return false;
  log(`${ruby} is Ruby ${series}, which is too old. Looking for another.`);
  return true;
}
