import { existsSync } from 'node:fs';
import type { Profile } from '../profile/model';
import type { OwnCodeRules } from '../query/own-code';
import { ProfileView } from '../query/view';
import { LineMap } from './follow';
import { lineHashes } from './line-hash';
import { PathMap, realPath } from './path-map';
import { readSource } from './source-text';
import { handOverTest } from './hand-overs';

export interface Surroundings {
  /** Where own code lives on this machine. */
  folders: string[];
  /** From recorded folders to local ones. */
  pathMappings?: Record<string, string>;
  ownCode?: OwnCodeRules;
  /** Takes the place of the recorded root. */
  root?: string;
  /** As in ViewOptions. */
  skipsPassThroughs?: boolean;
}

/** A profile laid over the files of this machine. */
export class LocalProfile {
  readonly view: ProfileView;
  private readonly paths: PathMap;
  private filesByPath: Map<string, number> | undefined;
  private readonly followed = new Map<number, { recorded: readonly number[]; text: string; lines: LineMap }>();

  constructor(
    readonly profile: Profile,
    { folders, pathMappings, ownCode, root, skipsPassThroughs }: Surroundings,
  ) {
    this.paths = new PathMap(profile, folders, pathMappings);
    const handsOver = handOverTest(profile, (path) => this.paths.toLocal(path));
    this.view = new ProfileView(profile, { root: root ?? this.paths.root, ownCode, skipsPassThroughs, handsOver });
  }

  /** Undefined unless the file is source code and is on this machine. */
  localPath(file: number): string | undefined {
    const recorded = this.profile.files[file];
    const local = recorded?.kind === 'source' ? this.paths.toLocal(recorded.path) : undefined;
    return local && existsSync(local) ? local : undefined;
  }

  /** The index of the profile's file that a local path stands for. */
  fileAt(localPath: string): number | undefined {
    this.filesByPath ??= new Map(
      this.profile.files.flatMap(({ kind, path }, file) =>
        kind === 'source' ? [[this.paths.toLocal(path), file]] : [],
      ),
    );
    return this.filesByPath.get(realPath(localPath)) ?? this.filesByPath.get(localPath);
  }

  /** From a file's recorded lines to those of `text`. One with no fingerprint is taken as first seen on disk. */
  follow(file: number, text: string): LineMap {
    const known = this.followed.get(file);
    if (known?.text === text) return known.lines;
    const { path, unsureFromLine, lineHashes: fingerprint } = this.profile.files[file]!;
    const recorded = fingerprint ?? known?.recorded ?? lineHashes(readSource(this.paths.toLocal(path)) ?? text);
    const lines = new LineMap(recorded, lineHashes(text), unsureFromLine);
    this.followed.set(file, { recorded, text, lines });
    return lines;
  }
}
