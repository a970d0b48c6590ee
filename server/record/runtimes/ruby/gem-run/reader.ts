import { accessSync, constants, existsSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import type { Profile, RunInfo, SourceFile, Warning } from '../../../../model/profile/model';
import { pathBelow } from '../../../../model/query/own-code';
import { Fingerprinter } from '../../../../model/source/fingerprint';
import { pathMapper, withLocalPaths, type PathMapper } from '../../../../model/source/relocate';
import { CaptureReader } from '../capture/capture-reader';
import { ControlFile } from '../capture/control-file';
import { listCaptures, processFolders } from '../capture/process-capture';
import { withUncaughtException } from '../capture/uncaught';
import { NOT_ENDED, STILL_RUNNING } from '../capture/warnings';
import { RUBY_RUN } from '../run-info';
import { belongsToAnother, endingOf, readGemRun, untrackedRubies, type GemRun } from './folder';

/** The name in a profile of each word of HEAPLINE_RECORD_OPTIONS that changes the figures. */
const OPTION_NAMES: Record<string, string> = { paused: 'paused', 'disable-gc': 'disableGc', deep: 'deep' };

function runInfoOf({ cwd, command, startedMs, options, variables }: GemRun): RunInfo {
  const { HEAPLINE_TEST_BODY: testBody, ...tuning } = variables;
  const flags = Object.entries(OPTION_NAMES).flatMap(([word, name]) => (options.includes(word) ? [[name, true]] : []));
  const all = { ...Object.fromEntries(flags), ...(testBody && { testBody }), ...tuning };
  return { ...RUBY_RUN, root: cwd, cwd, command, startedAt: new Date(startedMs).toISOString(), options: all };
}

/**
 * The run's folder has a path on both sides. So has the folder that holds both it and the program, as long as the two
 * were not mounted or copied apart, which shows in that none of the program's files is there.
 */
function mapperFor({ dir, recordedDir, cwd }: GemRun, files: SourceFile[]): PathMapper {
  let [there, here] = [recordedDir, dir];
  while (pathBelow(there, cwd) === undefined && there !== path.dirname(there))
    [there, here] = [path.dirname(there), path.dirname(here)];
  const toLocal = pathMapper({ [there]: here });
  const own = files.filter(({ kind, path: file }) => kind === 'source' && pathBelow(cwd, file) !== undefined);
  return own.some((file) => existsSync(toLocal(file.path))) ? toLocal : (file) => file;
}

/** A template may be compiled under a relative name, which could not be looked up where the program ran. */
function withTemplatesFound(profile: Profile): Profile {
  const known = new Set(profile.files.map((file) => file.path));
  const files = profile.files.map((file): SourceFile => {
    const local = path.resolve(profile.run.root, file.path);
    return file.kind === 'eval' && !known.has(local) && existsSync(local) ? { path: local, kind: 'source' } : file;
  });
  return { ...profile, files };
}

function checkAccess(dir: string): void {
  for (const folder of processFolders(dir)) {
    try {
      accessSync(folder, constants.R_OK | constants.X_OK);
    } catch {
      throw belongsToAnother(folder);
    }
  }
}

/** Reads a run that the gem recorded alone, as often as asked. Its processes may be on another kernel, or long gone. */
export class GemRunReader {
  readonly run: GemRun;
  private readonly captures: CaptureReader;
  private readonly fingerprinter: Fingerprinter;

  constructor(dir: string) {
    this.run = readGemRun(dir);
    const toLocal = (file: string) => mapperFor(this.run, [{ kind: 'source', path: file }])(file);
    this.captures = new CaptureReader(runInfoOf(this.run), new ControlFile(dir), toLocal);
    this.fingerprinter = new Fingerprinter(this.run.startedMs);
  }

  /** Has no process until the tracker has started in one. */
  async read(isLast = false): Promise<Profile> {
    const { dir } = this.run;
    try {
      return await this.readAll(isLast);
    } catch (error) {
      if (error instanceof UserError && existsSync(path.join(dir, 'control'))) throw error;
      const cause = error instanceof UserError ? 'its file "control" is missing' : (error as Error).message;
      throw new UserError(`The run in ${dir} is damaged, or not all written yet: ${cause}.`, 'Record it again.');
    }
  }

  /** Throws if nothing was recorded. */
  async readWhole(): Promise<Profile> {
    const profile = await this.read(true);
    if (profile.processes.length > 0) return profile;
    throw new UserError(
      `Nothing was recorded in ${this.run.dir}: the disk was full, or its file system cannot map files.`,
      'Free some space, or name another folder in HEAPLINE_RECORD_DIR.',
    );
  }

  private async readAll(isLast: boolean): Promise<Profile> {
    const { dir, startedMs } = this.run;
    checkAccess(dir);
    const ending = endingOf(dir);
    const untracked = untrackedRubies(dir).map((ruby): Warning => ({
      code: 'untracked-process',
      message: `A process is missing: it ran ${ruby}, for which the gem was not built. Record that one by itself.`,
      incomplete: true,
    }));
    const captures = listCaptures(dir);
    const figures = await this.captures.read(captures, () => true, untracked, { isLast });
    const read = ending?.exitStatus ? withUncaughtException(figures, captures) : figures;
    const run: RunInfo = {
      ...read.run,
      exitStatus: ending?.exitStatus,
      durationMs: ending && Math.max(Math.round(ending.endedMs - startedMs), 0),
    };
    const warnings = read.warnings.map((warning) => (warning.code === STILL_RUNNING.code ? NOT_ENDED : warning));
    const toLocal = mapperFor(this.run, read.files);
    const local = withLocalPaths({ ...read, warnings, run: { ...run, cwd: toLocal(this.run.cwd) } }, toLocal);
    return this.fingerprinter.apply(withTemplatesFound(local), { hasEveryLoad: false });
  }
}
