import { findExecutable, StartError, type Environment } from '../../base/executable';
import { readSource } from '../../model/source/source-text';

/** Without Ruby, `rspec` is missing too and `bin/rails` cannot start, and neither would name the cause. */
export function requireRuby([program = '']: string[], cwd: string, env: Environment): void {
  if (findExecutable('ruby', cwd, env)) return;
  const executable = findExecutable(program, cwd, env);
  // Another command may bring its own Ruby.
  if (executable && !/^#!.*\benv +ruby\s/.test(readSource(executable) ?? '')) return;
  throw new StartError(
    'No Ruby was found on PATH or through a version manager.',
    'Install Ruby 3.1 or later, or name yours in the heapline.rubyPath setting.',
    127,
  );
}
