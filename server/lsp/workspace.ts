import path from 'node:path';
import { TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import * as z from 'zod/mini';
import { FIELD_NAMES } from '../model/profile/fields';
import { CHARGES } from '../model/profile/vocabulary';
import { pathBelow } from '../model/query/own-code';
import type { LocalProfile, Surroundings } from '../model/source/local-profile';
import { realPath } from '../model/source/path-map';
import { readSource } from '../model/source/source-text';
import { DEFAULT_SETTINGS as DEFAULTS, type Settings } from '../protocol/settings';
import type { SourcePosition } from '../protocol/tree';

const globs = z.catch(z.array(z.string()), []);

/** A setting that is missing or of the wrong type has its default: the editor marks it where it was typed. */
const settingsSchema = z.object({
  metric: z.catch(z.enum(FIELD_NAMES), DEFAULTS.metric),
  charge: z.catch(z.enum(CHARGES), DEFAULTS.charge),
  annotations: z.catch(
    z.object({
      enabled: z.catch(z.boolean(), DEFAULTS.annotations.enabled),
      thresholdPercent: z.catch(z.number().check(z.nonnegative()), DEFAULTS.annotations.thresholdPercent),
    }),
    DEFAULTS.annotations,
  ),
  codeLens: z.catch(z.object({ totals: z.boolean() }), DEFAULTS.codeLens),
  compareWithPreviousRun: z.catch(z.boolean(), DEFAULTS.compareWithPreviousRun),
  ownCode: z.catch(z.object({ include: globs, exclude: globs }), DEFAULTS.ownCode),
  pathMappings: z.catch(z.record(z.string(), z.string()), DEFAULTS.pathMappings),
});

/** Undefined for a document that is not a file, such as the old side of a diff. */
export function pathOf(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? parsed.fsPath : undefined;
}

/** The editor's folders, settings and documents. */
export class Workspace {
  readonly documents = new TextDocuments(TextDocument);
  /** Paths, as the editor spells them. */
  folders: string[] = [];
  settings: Settings = DEFAULTS;
  /** The whole `heapline` section, unchecked, for the features that have settings of their own. */
  section: Record<string, unknown> = {};

  configure(section: object): void {
    this.section = { ...section };
    this.settings = settingsSchema.parse(this.section);
  }

  surroundings(): Surroundings {
    const [first = process.cwd()] = this.folders;
    const expand = (local: string) =>
      local.replace(/\$\{workspaceFolder(?::(.+?))?\}/, (_, name?: string) => {
        return this.folders.find((folder) => path.basename(folder) === name) ?? first;
      });
    const mappings = Object.entries(this.settings.pathMappings);
    return {
      folders: this.folders,
      ownCode: this.settings.ownCode,
      pathMappings: Object.fromEntries(mappings.map(([from, to]) => [from, path.resolve(first, expand(to))])),
    };
  }

  /** As the editor knows the file: through the workspace folder's symlink, if it was opened through one. */
  uriOf(localPath: string): string {
    for (const folder of this.folders) {
      const below = pathBelow(realPath(folder), localPath);
      if (below !== undefined) return URI.file(path.join(folder, below)).toString();
    }
    return URI.file(localPath).toString();
  }

  /** The text, saved or not, of the document that is open on this path or on its spelling in a workspace folder. */
  openTextAt(file: string): string | undefined {
    // Editors differ in which characters of a URI they escape.
    const openOn = (wanted?: string) => this.documents.all().find(({ uri }) => pathOf(uri) === wanted);
    return (openOn(file) ?? openOn(pathOf(this.uriOf(file))))?.getText();
  }

  /** The open document's text, saved or not, or else the file's. */
  textOf(uri: string): string | undefined {
    const file = pathOf(uri);
    return this.documents.get(uri)?.getText() ?? (file && (this.openTextAt(file) ?? readSource(file)));
  }

  /** Where a recorded, 1-based line is now, or the nearest line to it. Undefined if the file is not here. */
  locate(
    profile: LocalProfile,
    file: number,
    recordedLine: number,
  ): { position: SourcePosition; stale: boolean } | undefined {
    const localPath = profile.localPath(file);
    if (!localPath) return undefined;
    const uri = this.uriOf(localPath);
    const canMove = recordedLine > 0 && (profile.profile.files[file]!.lineHashes || this.documents.get(uri));
    const text = canMove ? this.textOf(uri) : undefined;
    if (text === undefined) return { position: { uri, line: Math.max(recordedLine - 1, 0) }, stale: false };
    const lines = profile.follow(file, text);
    return {
      position: { uri, line: lines.nearest(recordedLine) - 1 },
      stale: lines.follow(recordedLine)?.stale ?? !lines.isPastEnd(recordedLine),
    };
  }
}
