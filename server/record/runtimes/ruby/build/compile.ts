import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { Environment } from '../../../../base/executable';
import { packagePath } from '../../../../base/install-paths';
import { UserError } from '../../../../base/user-error';
import { installAdvice } from './install-advice';
import type { RubyIdentity } from './supported';
import { inWorkFolder } from './work-folder';

/** The user's Ruby options, bundle and preloads are for their program, and could break a build. */
function buildEnvironment(env: Environment): Environment {
  const kept = Object.entries(env).filter(([name]) => !/^(RUBYOPT|RUBYLIB|BUNDLE.*|LD_PRELOAD|MAKEFLAGS)$/.test(name));
  return { ...Object.fromEntries(kept), LC_ALL: 'C' };
}

/** Resolves to the output of a step that failed. */
function failureOf(command: string, args: string[], cwd: string, env: Environment, signal: AbortSignal) {
  return new Promise<string | undefined>((resolve) => {
    execFile(command, args, { cwd, env, signal, maxBuffer: 1 << 26 }, (error, stdout, stderr) => {
      const notFound = error?.code === 'ENOENT' ? `${command}: not found` : '';
      resolve(error ? `${stdout}${stderr}${notFound}` || error.message : undefined);
    });
  });
}

async function explain(output: string, ruby: RubyIdentity, logPath: string): Promise<UserError> {
  if (/can't find header files|cannot load such file -- mkmf|ruby\.h.*(No such file|not found)/.test(output)) {
    return new UserError(
      `The C headers of ${ruby.executable} are missing, so the tracker cannot be compiled.`,
      installAdvice('headers'),
    );
  }
  // Said by native/ext/heapline/compiler.rb.
  if (output.includes('No C compiler was found.')) {
    return new UserError(
      'The tracker needs a C compiler and make, and no compiler was found.',
      installAdvice('compiler'),
    );
  }
  if (/^make: not found|xcrun: error|xcode-select/m.test(output)) {
    return new UserError('The tracker is compiled with make, which was not found.', installAdvice('make'));
  }
  // Alpine's gcc comes without them.
  if (/\b(std(io|lib|int)|assert|sys\/types)\.h'?:? (No such file|file not found)/.test(output)) {
    return new UserError("The tracker needs the C library's headers, which are missing.", installAdvice('compiler'));
  }
  await writeFile(logPath, output);
  const firstError = /^.*error.*$/im.exec(output)?.[0] ?? output.trim().split('\n').pop();
  return new UserError(
    `The tracker did not compile for Ruby ${ruby.version}: ${firstError}.`,
    `Check that this Ruby can install a gem with a C extension. The whole output is in ${logPath}.`,
  );
}

/** The copies are new files, whatever the times and modes of an installed package. */
async function copySources(workDir: string): Promise<void> {
  const sourceDir = packagePath('native', 'ext', 'heapline');
  for (const name of await readdir(sourceDir, { recursive: true })) {
    if (!/\.(c|h|rb)$/.test(name)) continue;
    await mkdir(path.join(workDir, path.dirname(name)), { recursive: true });
    await writeFile(path.join(workDir, name), await readFile(path.join(sourceDir, name)));
  }
}

/** Builds the tracker into `targetDir`, which appears whole or not at all, so two builds may run at once. */
export async function compileTracker(
  ruby: RubyIdentity,
  targetDir: string,
  userEnv: Environment,
  signal: AbortSignal,
): Promise<void> {
  // Built beside a copy of the sources, since make cannot cope with a space in the path to them.
  await inWorkFolder(targetDir, async (workDir) => {
    await copySources(workDir);
    const env = buildEnvironment(userEnv);
    const failure =
      (await failureOf(ruby.executable, ['extconf.rb'], workDir, env, signal)) ??
      (await failureOf('make', [`-j${os.availableParallelism()}`], workDir, env, signal));
    if (signal.aborted) return;
    if (failure !== undefined) throw await explain(failure, ruby, `${targetDir}.log`);

    const outputDir = path.join(workDir, 'output');
    await mkdir(outputDir);
    for (const name of await readdir(workDir)) {
      if (/^heapline\.(so|bundle)$/.test(name)) await rename(path.join(workDir, name), path.join(outputDir, name));
    }
    await rename(outputDir, targetDir).catch((error: unknown) => {
      if (!existsSync(targetDir)) throw error;
    });
  });
}
