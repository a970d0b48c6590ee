import { readdirSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../../../base/user-error';
import type { Profile, Warning } from '../../../../model/profile/model';
import type { Recording, RecordingCommand, RecordingRequest } from '../../runtime';
import { mallocUnavailable } from '../capture/malloc-unavailable';
import { parseContainerCommand } from './container/parse';
import { isContainerCommand, optionWords } from './container-command';
import { DEFAULT_RECORD_DIR, newestOf, runFoldersIn } from './folder';
import { GemRunReader } from './reader';

function subfolders(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.filter((entry) => entry.isDirectory()).map(({ name }) => path.join(folder, name));
  } catch {
    // `env -C` or `sudo -D` may name a folder that is missing, or closed to this user.
    return [];
  }
}

/** A compose file often stands one folder above the application that it mounts. */
function placesFor({ command, cwd, root, env }: RecordingRequest): string[] {
  const engineCwd = parseContainerCommand(command, cwd)?.cwd;
  const projects = [engineCwd ?? cwd, cwd, root, ...(engineCwd ? subfolders(engineCwd) : [])];
  const chosen = env.HEAPLINE_RECORD_DIR ? [path.resolve(cwd, env.HEAPLINE_RECORD_DIR)] : [];
  return [...new Set([...chosen, ...projects.map((project) => path.join(project, DEFAULT_RECORD_DIR))])];
}

function otherRuns(folders: string[]): Warning {
  return {
    code: 'other-runs',
    message: `The gem also recorded ${folders.join(', ')} meanwhile. If the command's work is there, open that folder.`,
    incomplete: false,
  };
}

/**
 * Follows a command whose Ruby may be out of our reach, as in a container. Where none reports to `near`, the figures
 * come from the run that the gem begins in the project's folder.
 */
export class FarSideRecording implements Recording {
  private readonly places: string[];
  private readonly earlier: Set<string>;
  private reader: GemRunReader | undefined;
  /** The latest run that has appeared, even if it is no longer there. */
  private lastSeen: string | undefined;

  constructor(
    private readonly request: RecordingRequest,
    private readonly near: Recording & { hasProcesses(): boolean },
  ) {
    this.places = placesFor(request);
    this.earlier = new Set(this.places.flatMap(runFoldersIn));
  }

  read: Recording['read'] = (how) => this.far()?.read() ?? this.near.read(how);

  async send(command: RecordingCommand): Promise<void> {
    if (!this.far() && !isContainerCommand(this.request.command)) return this.near.send(command);
    if (command === 'measure') return;
    throw new UserError(
      'A program that the gem records alone takes no commands.',
      'Call Heapline.start, stop and reset in the program, or use `heapline run --live` on its side.',
    );
  }

  async finish(): Promise<Profile> {
    const far = this.far();
    if (!far && this.lastSeen && !this.near.hasProcesses()) {
      throw new UserError(
        `The gem's run in ${this.lastSeen} was removed while the program ran, and its figures with it.`,
        'Run it again with HEAPLINE_RECORD_DIR set, on both sides, to a folder that nothing empties.',
      );
    }
    if (!far && isContainerCommand(this.request.command)) {
      throw new UserError(
        `Nothing was recorded: no run appeared in ${this.places[0]}.`,
        "The container needs the heapline gem, and this project's folder mounted as its working folder. " +
          'Its command must keep RUBYOPT.',
      );
    }
    const profile = await (far?.readWhole() ?? this.near.finish());
    const others = this.newRuns().filter((dir) => dir !== far?.run.dir);
    const notes = [...(far ? this.lostOptions(far) : []), ...(others.length > 0 ? [otherRuns(others)] : [])];
    return { ...profile, warnings: [...profile.warnings, ...notes] };
  }

  dispose(): Promise<void> {
    return this.near.dispose();
  }

  private newRuns(): string[] {
    return this.places.flatMap(runFoldersIn).filter((dir) => !this.earlier.has(dir));
  }

  /** The newest, since Compose starts the services that a command depends on before it. */
  private far(): GemRunReader | undefined {
    const dir = this.near.hasProcesses() ? undefined : newestOf(this.newRuns());
    if (dir !== this.reader?.run.dir) this.reader = dir === undefined ? undefined : new GemRunReader(dir);
    this.lastSeen = dir ?? this.lastSeen;
    return this.reader;
  }

  private lostOptions({ run }: GemRunReader): Warning[] {
    const { options } = this.request;
    const lost = optionWords(options).filter((word) => !run.options.includes(word));
    const message = `The options did not reach the gem. Set HEAPLINE_RECORD_OPTIONS=${lost.join(',')} where Ruby runs.`;
    return [
      ...(lost.length > 0 ? [{ code: 'lost-options', message, incomplete: true }] : []),
      ...(options.malloc
        ? [mallocUnavailable(': the gem alone cannot track it. Use `heapline run` on its side.')]
        : []),
    ];
  }
}
