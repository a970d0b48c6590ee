import { existsSync, readdirSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { sum } from '../../base/sum';
import type { Profile, SourceFile } from '../profile/model';
import { pathBelow } from '../query/own-code';
import { exactPart, lineHashes } from './line-hash';
import { readSource } from './source-text';

/** A folder where the profile was recorded, and the same folder here. */
type Mapping = [recorded: string, local: string];

const SAMPLE_SIZE = 40;
const MAX_SUBFOLDERS = 200;
/** With less of the recorded text than this, a folder may be another project whose files have the same names. */
const CONVINCING_LIKENESS = 0.5;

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

/** The mappings by how many of the recorded paths exist here. In a tie, the one that keeps more of each path is first. */
function matchTails(paths: string[], folders: string[], root: string): Mapping[] {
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
    .sort((a, b) => b.count - a.count || a.mapping[0].length - b.mapping[0].length)
    .map(({ mapping }) => mapping);
}

/** The application may be one folder of a larger repository. These have most of its paths, the best first. */
function matchSubfolders(paths: string[], folders: string[], root: string): Mapping[] {
  if (!root || paths.some((file) => existsSync(file))) return [];
  const children = folders.flatMap(subfolders);
  return [...children, ...children.flatMap(subfolders)]
    .slice(0, MAX_SUBFOLDERS)
    .map((folder) => ({ folder, found: paths.filter((file) => existsSync(path.join(folder, pathBelow(root, file)!))) }))
    .filter(({ found }) => found.length > paths.length / 2)
    .sort((a, b) => b.found.length - a.found.length)
    .map(({ folder }) => [root, folder]);
}

/** From 0 to 1: how much the files' recorded text and their text under a mapping have in common. */
function likenessUnder([recorded, local]: Mapping, files: SourceFile[]): number {
  const shares = files.map((file) => {
    const below = pathBelow(recorded, file.path);
    const text = below !== undefined && file.lineHashes && readSource(path.join(local, below));
    if (typeof text !== 'string') return 0;
    const [before, now] = [new Set(file.lineHashes!.map(exactPart)), new Set(lineHashes(text).map(exactPart))];
    return [...before].filter((line) => now.has(line)).length / Math.max(before.size, now.size);
  });
  return sum(shares) / files.length;
}

/** The first of those whose text is most like the recorded one. */
function mostAlike(mappings: Mapping[], files: SourceFile[]): { mapping: Mapping; likeness: number } | undefined {
  return mappings
    .map((mapping) => ({ mapping, likeness: likenessUnder(mapping, files) }))
    .sort((a, b) => b.likeness - a.likeness)[0];
}

function inferMapping({ run: { root }, files }: Profile, folders: string[]): Mapping | undefined {
  const candidates = files
    .filter(({ kind, gem, path: file }) => kind === 'source' && !gem && path.isAbsolute(file))
    .filter((file) => !file.path.includes('/node_modules/') && (!root || pathBelow(root, file.path) !== undefined));
  const step = Math.ceil(candidates.length / SAMPLE_SIZE);
  const sample = candidates.filter((_, index) => index % step === 0);
  const paths = sample.map((file) => file.path);

  const home = folders.find((it) => candidates.some((file) => pathBelow(it, file.path) && existsSync(file.path)));
  if (home) return [root || home, root || home];
  const direct = mostAlike(matchTails(paths, folders, root), sample);
  if (direct && direct.likeness >= CONVINCING_LIKENESS) return direct.mapping;
  const nested = mostAlike(matchSubfolders(paths, folders, root), sample);
  return (nested && (!direct || nested.likeness > direct.likeness) ? nested : direct)?.mapping;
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
