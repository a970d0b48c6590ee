import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import type { Warning } from '../../../../model/profile/model';
import type { RecordingRequest } from '../../runtime';
import { processFolders } from '../capture/process-capture';
import { saveWarning } from './saved-warnings';
import { checkSupported, type RubyIdentity } from './supported';
import { removeUnfinishedBuilds } from './work-folder';

/** The first Ruby asks at once. Later ones seldom do, and each look counts towards the run's cost. */
const POLL_MS = { first: 100, longest: 1000, growth: 1.2 };

/**
 * Builds the tracker for whichever Ruby turns out to need one. native/boot.rb leaves a request in the capture
 * folder and waits, so a command may start any Ruby, or several, and a run that needs no build pays for no probe.
 */
export class BuildService {
  /** One for each Ruby that ran without a tracker. */
  readonly warnings: Warning[] = [];
  private readonly builds = new Map<string, Promise<void>>();
  private readonly stopper = new AbortController();
  private timer = this.pollAfter(POLL_MS.first);

  constructor(
    private readonly request: RecordingRequest,
    private readonly buildsDir: string,
  ) {
    removeUnfinishedBuilds(buildsDir);
  }

  warn(warning: Warning): void {
    this.warnings.push(warning);
    saveWarning(this.request.captureDir, warning);
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    this.stopper.abort();
    await Promise.allSettled(this.builds.values());
  }

  private pollAfter(delayMs: number): NodeJS.Timeout {
    return setTimeout(() => {
      this.timer = this.pollAfter(Math.min(delayMs * POLL_MS.growth, POLL_MS.longest));
      this.poll();
    }, delayMs).unref();
  }

  private poll(): void {
    try {
      for (const name of readdirSync(this.request.captureDir)) {
        // Should an answer fail, its Ruby stops waiting by itself.
        if (/^request-\d+\.new$/.test(name)) this.answer(name.slice(0, -'.new'.length)).catch(() => {});
      }
    } catch {
      clearTimeout(this.timer);
    }
  }

  private async answer(name: string): Promise<void> {
    const base = path.join(this.request.captureDir, name);
    renameSync(`${base}.new`, `${base}.taken`);
    const [key = '', engine = '', version = '', executable = '', loadError] = readFileSync(
      `${base}.taken`,
      'utf8',
    ).split('\0');
    const targetDir = path.join(this.buildsDir, path.basename(key));
    try {
      if (loadError) {
        throw new UserError(
          `Ruby ${version} could not load the tracker: ${loadError}.`,
          `Delete ${targetDir} and run again.`,
        );
      }
      if (!this.builds.has(key)) this.builds.set(key, this.build({ engine, version, executable }, targetDir));
      await this.builds.get(key);
    } catch (error) {
      this.refuse(base, error);
    } finally {
      rmSync(`${base}.taken`, { force: true });
    }
  }

  private async build(ruby: RubyIdentity, targetDir: string): Promise<void> {
    checkSupported(ruby);
    this.request.onProgress(`Compiling the tracker for Ruby ${ruby.version}. This happens once.`);
    const { compileTracker } = await import('./compile');
    await compileTracker(ruby, targetDir, this.request.env, this.stopper.signal);
  }

  /** The command's first Ruby is not worth running untracked. A later one is part of the program's behaviour. */
  private refuse(base: string, cause: unknown): void {
    const error =
      cause instanceof UserError
        ? cause
        : new UserError(`The tracker could not be built: ${String(cause)}.`, `Check that ${this.buildsDir} has room.`);
    if (processFolders(this.request.captureDir).length > 0) {
      this.warn({
        code: 'untracked-process',
        message: `A process is missing. ${error.message}`,
        incomplete: true,
      });
      return;
    }
    writeFileSync(`${base}.refused`, '');
    this.request.onFatal(error);
  }
}
