import { existsSync } from 'node:fs';
import type { Profile } from '../profile/model';
import type { Condition } from '../query/filter';
import { withOwnCodeWarning, type OwnCodeRules } from '../query/own-code';
import { perCallView, within, workUnlessAsked } from '../query/scope';
import { withShownUnits } from '../query/shown-units';
import { ProfileView } from '../query/view';
import { LineMap } from './follow';
import { handOverTest } from './hand-overs';
import { lineHashes } from './line-hash';
import { PathMap, realPath } from './path-map';
import { readSource } from './source-text';
import { followVersions } from './versions';

export interface Surroundings {
  /** Where own code lives on this machine. */
  folders: string[];
  /** From recorded folders to local ones. */
  pathMappings?: Record<string, string>;
  ownCode?: OwnCodeRules;
  /** Takes the place of the recorded root. */
  root?: string;
  /** For what people read: as in ViewOptions, and with the units as shown-units.ts makes them. */
  skipsPassThroughs?: boolean;
  /** Show work alone unless this names a phase, and one call if it names one unit. By default all is shown. */
  focus?: Condition[];
}

/** A profile laid over the files of this machine. */
export class LocalProfile {
  /** With the rows that are in focus. `view.whole` has them all. */
  readonly profile: Profile;
  readonly view: ProfileView;
  private readonly paths: PathMap;
  private filesByPath: Map<string, number> | undefined;
  private readonly followed = new Map<number, { recorded: readonly number[]; text: string; lines: LineMap }>();

  constructor(recorded: Profile, { folders, pathMappings, ownCode, root, skipsPassThroughs, focus }: Surroundings) {
    this.paths = new PathMap(recorded, folders, pathMappings);
    const ownRoot = root ?? this.paths.root;
    const profile = followVersions(withOwnCodeWarning(recorded, ownRoot, ownCode), ({ path }) => {
      const text = readSource(this.paths.toLocal(path));
      return text === undefined ? undefined : lineHashes(text);
    });
    const handsOver = handOverTest(profile, (path) => this.paths.toLocal(path));
    const shown = skipsPassThroughs ? withShownUnits(profile) : profile;
    const whole = new ProfileView(shown, { root: ownRoot, ownCode, skipsPassThroughs, handsOver });
    this.view = focus ? perCallView(within(whole, workUnlessAsked(profile, focus))) : whole;
    this.profile = this.view.profile;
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
