import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import type { SourceFile } from '../../../../model/profile/model';
import { realPath } from '../../../../model/source/path-map';
import { rubySourceFile } from '../../../../model/source/ruby-source-file';

function realFile(candidate: string): string | undefined {
  try {
    return statSync(candidate).isFile() ? realpathSync.native(candidate) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Ruby has already resolved the path of a file that it loaded. But on macOS it also composes accented letters, which
 * may be decomposed on disk, and so in the project's root path.
 */
function asOnDisk(loadedPath: string): string {
  return path.isAbsolute(loadedPath) && loadedPath !== loadedPath.normalize('NFD') ? realPath(loadedPath) : loadedPath;
}

/**
 * Finds the file that a frame's path refers to. Results are cached, so a file that is deleted during a run still
 * resolves.
 */
export class FileResolver {
  private readonly evalFiles = new Map<string, SourceFile>();
  /** From Ruby's spelling of a path to the disk's. */
  private readonly loaded = new Map<string, string>();

  constructor(private readonly launchDir: string) {}

  /** `cwd` is where the process was when code with a relative path first allocated. */
  resolve(name: string, cwd: string | undefined, isEval: boolean): SourceFile {
    if (!isEval && !this.loaded.has(name)) this.loaded.set(name, asOnDisk(name));
    if (this.loaded.has(name) || name.startsWith('<') || name.startsWith('('))
      return rubySourceFile(this.loaded.get(name) ?? name);
    const key = `${cwd}\0${name}`;
    let file = this.evalFiles.get(key);
    if (!file) this.evalFiles.set(key, (file = this.resolveEval(name, cwd ?? this.launchDir)));
    return { ...file };
  }

  private resolveEval(name: string, cwd: string): SourceFile {
    // A program given by -e or on stdin is the user's own, though it has no file.
    if (name === '-e' || name === '-') return { path: path.join(realPath(this.launchDir), name), kind: 'source' };
    const real = realFile(path.resolve(cwd, name)) ?? realFile(path.resolve(this.launchDir, name));
    // An absolute path that does not exist here may be a path inside a container.
    return real || path.isAbsolute(name) ? rubySourceFile(real ?? name) : { path: name, kind: 'eval' };
  }
}
