import { existsSync, readdirSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Profile } from '../profile/model';
import { pathBelow } from '../query/own-code';

/** A folder where the profile was recorded, and the same folder here. */
type Mapping = [recorded: string, local: string];

const SAMPLE_SIZE = 40;
const MAX_SUBFOLDERS = 200;

/**
 * A path as profiles spell it: without symlinks and, on macOS, in the disk's letter case and Unicode form. Only the
 * native call corrects the spelling. A path that does not exist comes back as it is.
 */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$|vendor$)/.test(entry.name))
      .map((entry) => path.join(folder, entry.name));
  } catch {
    return [];
  }
}

/** The mapping under which most of the recorded paths exist here. In a tie, the one that keeps more of each path wins. */
function matchTails(paths: string[], folders: string[], root: string): Mapping | undefined {
  const votes = new Map<string, { mapping: Mapping; count: number }>();
  for (const file of paths) {
    for (let cut = file.indexOf('/'); cut >= 0; cut = file.indexOf('/', cut + 1)) {
      for (const folder of folders.filter((local) => existsSync(local + file.slice(cut)))) {
        const mapping: Mapping = [file.slice(0, cut) || '/', folder];
        votes.set(mapping.join('\0'), { mapping, count: (votes.get(mapping.join('\0'))?.count ?? 0) + 1 });
      }
    }
  }
  // A single match on a bare name such as `config.rb` may be chance, so it counts only at the recorded root.
  const convincing = ({ mapping: [recorded], count }: { mapping: Mapping; count: number }) =>
    count > 1 || !root || recorded === root || paths.some((file) => pathBelow(recorded, file)?.includes('/'));
  return [...votes.values()]
    .filter(convincing)
    .sort((a, b) => b.count - a.count || a.mapping[0].length - b.mapping[0].length)[0]?.mapping;
}

function inferMapping({ run: { root }, files }: Profile, folders: string[]): Mapping | undefined {
  const candidates = files
    .filter(({ kind, gem, path: file }) => kind === 'source' && !gem && path.isAbsolute(file))
    .map((file) => file.path)
    .filter((file) => !file.includes('/node_modules/') && (!root || pathBelow(root, file) !== undefined));
  const step = Math.ceil(candidates.length / SAMPLE_SIZE);
  const paths = candidates.filter((_, index) => index % step === 0);

  const home = folders.find((folder) => candidates.some((file) => pathBelow(folder, file) && existsSync(file)));
  if (home) return [root || home, root || home];
  const direct = matchTails(paths, folders, root);
  if (direct || !root) return direct;

  // The application may be one folder of a larger repository.
  const children = folders.flatMap(subfolders);
  const nested = [...children, ...children.flatMap(subfolders)].slice(0, MAX_SUBFOLDERS);
  const found = nested.map(
    (folder) => paths.filter((file) => existsSync(path.join(folder, pathBelow(root, file)!))).length,
  );
  const most = Math.max(0, ...found);
  if (most > paths.length / 2 && !paths.some((file) => existsSync(file))) return [root, nested[found.indexOf(most)]!];
  return undefined;
}

/** Finds the files of a profile from a container, CI or another checkout among the local folders. */
export class PathMap {
  /** The folder of own code as the profile spells it: the recorded root, one that maps onto a folder, or its cwd. */
  readonly root: string;
  private readonly mappings: Mapping[];
  private readonly base: string | undefined;

  /** `explicit` goes from recorded folders to local ones, and wins over what the paths' tails suggest. */
  constructor(profile: Profile, folders: string[], explicit: Record<string, string> = {}) {
    const local = folders.map(realPath);
    const given = Object.entries(explicit)
      .map(([recorded, here]): Mapping => [recorded.replace(/(?<=.)\/+$/, ''), realPath(here)])
      .sort(([a], [b]) => b.length - a.length);
    const inferred = inferMapping(profile, local);
    this.mappings = inferred ? [...given, inferred] : given;
    const intoFolders = this.mappings.find(([, here]) => local.some((folder) => pathBelow(folder, here) !== undefined));
    this.root = profile.run.root || (intoFolders?.[0] ?? profile.run.cwd ?? '');
    this.base = local[0];
  }

  /** Where a recorded path would be on this machine. It may not exist. */
  toLocal(recordedPath: string): string {
    if (!path.isAbsolute(recordedPath)) return this.base ? path.join(this.base, recordedPath) : recordedPath;
    for (const [recorded, local] of this.mappings) {
      const below = pathBelow(recorded, recordedPath);
      if (below !== undefined) return path.join(local, below);
    }
    return recordedPath;
  }
}
