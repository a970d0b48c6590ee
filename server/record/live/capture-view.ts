import { UserError } from '../../base/user-error';
import type { Profile, Warning } from '../../model/profile/model';
import { Fingerprinter } from '../../model/source/fingerprint';
import { withLocalPaths, type PathMapper } from '../../model/source/relocate';
import { endingIn } from '../launch/capture-folder';
import { loadRuntime } from '../launch/choose-runtime';
import { NOT_ENDED, STILL_RUNNING } from '../runtimes/ruby/capture/warnings';
import type { ReadOptions, Recording } from '../runtimes/runtime';
import type { FoundRun } from './running';

/** The figures lack nothing for that. Where the program was cut short too, its own warnings say so. */
const LAUNCHER_KILLED: Warning = {
  code: 'launcher-killed',
  message: "Heapline was killed during this run, so the program's exit status is not known.",
  incomplete: false,
};

/** Makes profiles of the capture folder of a run that another process launched. */
export class CaptureView {
  private readonly fingerprinter: Fingerprinter;

  static async of(run: FoundRun, toLocal: PathMapper = (file) => file): Promise<CaptureView> {
    const { runtime, root } = run.manifest;
    return new CaptureView(run, await (await loadRuntime(runtime)).attach(run.captureDir, root), toLocal);
  }

  private constructor(
    private readonly run: FoundRun,
    readonly recording: Recording,
    private readonly toLocal: PathMapper,
  ) {
    this.fingerprinter = new Fingerprinter(Date.parse(run.manifest.startedAt));
  }

  /** The figures so far. */
  async read(how?: ReadOptions): Promise<Profile> {
    return this.describe(await this.recording.read(how));
  }

  /** All that the capture holds, whether or not the program has ended. Throws if that is nothing. */
  async readWhole(): Promise<Profile> {
    const profile = await this.recording.finish().catch((error: unknown) => this.explain(error));
    // Nobody here can tell whether a process in another container has been killed.
    const isOutOfSight = this.run.launcherState() === 'unknown';
    const warnings = profile.warnings.map((it) => (isOutOfSight && it.code === STILL_RUNNING.code ? NOT_ENDED : it));
    return this.describe({ ...profile, warnings });
  }

  /** A runtime takes an empty capture for the fault of a command that has ended, which need not be so here. */
  private async explain(error: unknown): Promise<never> {
    const { captureDir } = this.run;
    if (!(error instanceof UserError)) {
      if (!(error instanceof SyntaxError) && !(error as NodeJS.ErrnoException).code) throw error;
      throw new UserError(
        `The capture in ${captureDir} cannot be read: ${(error as Error).message}.`,
        'Record it again.',
      );
    }
    const { processes, warnings } = await this.recording.read();
    if (processes.length > 0) throw error;
    const cause = warnings.map(({ message }) => message).join(' ') || 'No process of its command has reported to it.';
    const remedy = this.run.isGoingOn() ? 'Open it later, or run the command again.' : 'Run the command again.';
    throw new UserError(`Nothing was recorded in ${captureDir}. ${cause}`, remedy);
  }

  private describe(profile: Profile): Profile {
    const { root, command, cwd, startedAt, options } = this.run.manifest;
    const durationMs = this.run.isGoingOn() ? Math.max(Date.now() - Date.parse(startedAt), 0) : undefined;
    const ending = endingIn(this.run.captureDir);
    const run = { ...profile.run, ...ending, root, command, cwd, startedAt, durationMs, options };
    const warnings = [
      ...profile.warnings,
      ...(!ending && this.run.launcherState() === 'gone' ? [LAUNCHER_KILLED] : []),
    ];
    return this.fingerprinter.apply(withLocalPaths({ ...profile, run, warnings }, this.toLocal), {
      hasEveryLoad: false,
    });
  }
}
