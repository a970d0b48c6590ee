import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chmod, copyFile, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { findExecutable, type Environment } from '../../../base/executable';
import { packagePath } from '../../../base/install-paths';
import { namesIn } from '../../../base/names-in';
import { temporaryName } from '../../../base/temporary-name';
import { UserError } from '../../../base/user-error';
import type { Warning } from '../../../model/profile/model';
import type { RecordingRequest } from '../runtime';
import { buildsFolder } from './build/builds-folder';
import { inWorkFolder, removeUnfinishedBuilds } from './build/work-folder';
import { mallocUnavailable } from './capture/malloc-unavailable';

const run = promisify(execFile);

/** The loader splits LD_PRELOAD on these, and has no way to quote them. */
const SEPARATORS = /[\s:]+/;
const OUR_LIBRARY = /\/libheapline-malloc-\w+\.so$/;

/** Either what to add to the program's environment, or why malloc cannot be tracked. */
export type Preload = { env: Environment; warning?: undefined } | { env?: undefined; warning: Warning };

/** The copy appears whole or not at all, and a process that has an older one mapped keeps it. */
async function publishCopy(library: string, copy: string): Promise<void> {
  const part = temporaryName(copy);
  try {
    await copyFile(library, part);
    await chmod(part, 0o755);
    await rename(part, copy);
  } finally {
    await rm(part, { force: true });
  }
}

/** The compiler that CC names, or else the system's, in the order of native/ext/heapline/compiler.rb. */
function compilerFor(named: string | undefined, cwd: string, env: Environment): string {
  const onPath = (env.PATH ?? '').split(path.delimiter).flatMap(namesIn);
  const candidates = named ? [named] : ['cc', 'gcc', 'clang', ...onPath.filter((name) => /^(gcc|clang)-\d/.test(name))];
  const found = candidates.map((name) => findExecutable(name, cwd, env)).find(Boolean);
  if (found) return found;
  throw named
    ? new UserError(`the compiler ${named} was not found.`, 'Correct the variable CC, or unset it.')
    : new UserError('no C compiler was found.', 'Install one, or name it in CC.');
}

/** The library knows nothing of Ruby, so one build serves every Ruby. */
async function build({ cwd, env, onProgress }: RecordingRequest): Promise<string> {
  const dir = await buildsFolder(`malloc-${process.arch}`, [env.CC, env.HEAPLINE_CFLAGS, env.HEAPLINE_LDFLAGS]);
  const library = path.join(dir, `libheapline-malloc-${process.arch}_${path.basename(dir)}.so`);
  removeUnfinishedBuilds(dir);
  if (existsSync(library)) return library;

  onProgress('Compiling the malloc library. This happens once.');
  const words = (text = '') => text.split(/\s+/).filter(Boolean);
  const [named, ...flags] = words(env.CC);
  const compiler = compilerFor(named, cwd, env);
  // Without -fno-builtin the compiler may turn one allocator function into a call of another.
  flags.push(...words('-std=gnu11 -O2 -shared -fPIC -fno-builtin -fvisibility=hidden'), ...words(env.HEAPLINE_CFLAGS));
  flags.push(packagePath('native', 'malloc', 'preload.c'), '-ldl', ...words(env.HEAPLINE_LDFLAGS));
  // AddressSanitizer allocates before the code that it instruments can run.
  if (/-fsanitize=\S*address/.test(flags.join(' '))) flags.push('-fno-sanitize=address');
  await inWorkFolder(library, async (workDir) => {
    const output = path.join(workDir, path.basename(library));
    await run(compiler, [...flags, '-o', output], { env: { ...env, LD_PRELOAD: undefined, LC_ALL: 'C' } });
    await rename(output, library);
  });
  return library;
}

/** Ours goes first, in front of the user's allocator. That of a run around this one is dropped. */
function environmentWith(library: string, { LD_PRELOAD = '', ASAN_OPTIONS }: Environment): Environment {
  const others = LD_PRELOAD.split(SEPARATORS).filter((name) => name && !OUR_LIBRARY.test(name));
  return {
    LD_PRELOAD: [library, ...others].join(':'),
    // A child that was built with AddressSanitizer would otherwise refuse to start behind another library.
    ASAN_OPTIONS: ['verify_asan_link_order=0', ASAN_OPTIONS].filter(Boolean).join(':'),
  };
}

/** The loader would complain in every process of a library that it cannot map, as from a `noexec` mount. */
async function loads(library: string, env: Environment): Promise<boolean> {
  if (SEPARATORS.test(library)) return false;
  const outcome = await run('/bin/sh', ['-c', ':'], { env: { ...env, ...environmentWith(library, env) } }).catch(
    () => undefined,
  );
  return outcome !== undefined && !outcome.stderr.includes(library);
}

function failureOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  const { stderr, message } = error as Error & { stderr?: string };
  const firstError = /^.*error.*$/im.exec(stderr ?? '')?.[0] ?? message.split('\n')[0];
  return `its library did not compile (${firstError}). Check the compiler, or name another in CC.`;
}

/** `sharedDir` can be read by a child that runs as another user, so a copy there is tried before the cache's. */
export async function preparePreload(request: RecordingRequest, sharedDir: string): Promise<Preload> {
  const unavailable = (reason: string) => ({ warning: mallocUnavailable(`: ${reason}`) });
  if (process.platform !== 'linux') return unavailable('malloc tracking needs Linux. Run the program in a container.');
  let library: string;
  try {
    library = await build(request);
  } catch (error) {
    return unavailable(failureOf(error));
  }
  const copy = path.join(sharedDir, path.basename(library));
  const isCopied = await publishCopy(library, copy).then(
    () => true,
    () => false,
  );
  for (const candidate of isCopied ? [copy, library] : [library]) {
    if (await loads(candidate, request.env)) return { env: environmentWith(candidate, request.env) };
  }
  return unavailable(
    `${library} cannot be preloaded. Set TMPDIR to a folder that allows execution and has no space or colon in its path.`,
  );
}
