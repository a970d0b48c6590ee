import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, originalPositionFor, type OriginalMapping, type TraceMap } from '@jridgewell/trace-mapping';
import type { SourceFile } from '../../model/profile/model';
import { realPath } from '../../model/source/path-map';
import { readSource } from '../../model/source/source-text';
import type { CallFrame } from './sample-tree';
import { NEEDS_COMPILING, PACKAGE, pathOf, TOP_LEVEL, UNLOADED_URL } from './scripts';
import { staleSources } from './stale-sources';

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;
/** What stands before an arrow function that a variable names. */
const ASSIGNED_TO = /\b(?:const|let|var)\s+([\w$]+)\s*(?::[^=;]+)?=\s*(?:async\s*)?\(?$/;

/** What a process said about the code that it ran, which loaders such as tsx compile in memory. */
export interface ScriptFacts {
  /** The URL of a script's source map, often a `data:` one, by the script's URL. */
  mapUrls: Record<string, string>;
  /** Node runs TypeScript by blanking its types, which moves no line. */
  stripsTypes: boolean;
}

export interface Location {
  file: SourceFile;
  /** 1-based; 0 where unknown. */
  line: number;
  /** The function's name in the source, which compilers and minifiers lose. */
  name?: string;
}

function readText(file: string): string {
  return readSource(file) ?? '';
}

/** Only `data:` URLs and files are read: a profile never makes us fetch anything. */
function readMap(script: string, mapUrl: string): { map: TraceMap; outputs: string[] } {
  const scriptUrl = pathToFileURL(script).href;
  const [, encoding, data] = /^data:([^,]*),(.*)$/s.exec(mapUrl) ?? [];
  if (data !== undefined) {
    const json = encoding!.endsWith(';base64') ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
    return { map: new AnyMap(json, scriptUrl), outputs: [script] };
  }
  const url = new URL(mapUrl, scriptUrl);
  const file = fileURLToPath(url);
  return { map: new AnyMap(readText(file), url.href), outputs: [script, file] };
}

/** Finds where V8's functions stand in the files that people wrote. */
export class Locator {
  /** Own scripts whose lines could not be found, for want of a source map. */
  readonly unmapped = new Set<string>();
  /** Sources whose lines are not those that ran, since the program was not built again after an edit. */
  readonly stale = new Set<string>();
  private readonly maps = new Map<string, TraceMap | undefined>();
  private readonly lines = new Map<string, string[]>();
  private readonly files = new Map<string, SourceFile>();

  constructor(
    private readonly facts: ScriptFacts = { mapUrls: {}, stripsTypes: true },
    private readonly ranAtMs = Infinity,
  ) {}

  /** Undefined for built-in code. */
  locate(frame: CallFrame): Location | undefined {
    const { url, lineNumber } = frame;
    if (!url) return lineNumber < 0 ? undefined : { file: { path: '(eval)', kind: 'eval' }, line: lineNumber + 1 };
    if (url === UNLOADED_URL) return { file: { path: url, kind: 'source' }, line: 0 };
    const script = pathOf(url);
    if (!script) {
      const kind = /^(node:|internal\/)/.test(url) ? 'internal' : 'eval';
      return { file: { path: url.replace(/^(data:[^,]*),.*/s, '$1'), kind }, line: lineNumber + 1 };
    }

    const map = lineNumber < 0 ? undefined : this.mapOf(url, script);
    if (!map) {
      const isCompiled = NEEDS_COMPILING.test(script) && !this.facts.stripsTypes;
      if (isCompiled && lineNumber >= 0) this.unmapped.add(script);
      return { file: this.fileAt(script), line: isCompiled ? 0 : lineNumber + 1 };
    }
    return this.original(map, script, frame);
  }

  private original(
    map: TraceMap,
    script: string,
    { functionName, lineNumber, columnNumber }: CallFrame,
  ): Location | undefined {
    // A module's own code starts before the first thing that its map knows.
    if (lineNumber === 0 && columnNumber === 0) {
      const sources = map.resolvedSources.length === 1 ? map.resolvedSources : [];
      const source = this.sourcePath(sources[0], script) ?? script;
      return { file: this.fileAt(source), line: this.stale.has(source) ? 0 : 1 };
    }
    const position = { line: lineNumber + 1, column: Math.max(columnNumber, 0) };
    const found = originalPositionFor(map, position);
    const source = this.sourcePath(found.source, script);
    if (source && found.line) {
      if (this.stale.has(source)) return { file: this.fileAt(source), line: 0 };
      // At an arrow function, the map's name is that of a parameter.
      const name = this.variableAt(source, found) ?? ((functionName && found.name) || undefined);
      return { file: this.fileAt(source), line: found.line, name };
    }
    if (!NEEDS_COMPILING.test(script)) return { file: this.fileAt(script), line: lineNumber + 1 };
    // Code that a loader added is on no disk: a helper, which counts as built in, or a wrapper around the module.
    return functionName ? undefined : { file: this.fileAt(script), line: 1, name: TOP_LEVEL };
  }

  private variableAt(source: string, { line, column }: OriginalMapping): string | undefined {
    if (!this.lines.has(source)) this.lines.set(source, readText(source).split('\n'));
    const lines = this.lines.get(source)!;
    return ASSIGNED_TO.exec(`${lines[line - 2]?.slice(-200)}\n${lines[line - 1]?.slice(0, column).slice(-200)}`)?.[1];
  }

  private sourcePath(source: string | null | undefined, script: string): string | undefined {
    if (!source) return undefined;
    const bundled = /^webpack:\/\/[^/]*\/(.*)/.exec(source)?.[1];
    if (bundled === undefined) return pathOf(source);
    // webpack names its sources from the project's folder, which is somewhere above the bundle.
    for (let folder = path.dirname(script); folder !== path.dirname(folder); folder = path.dirname(folder)) {
      const candidate = path.join(folder, bundled);
      if (existsSync(candidate)) return candidate;
    }
    return undefined;
  }

  private mapOf(url: string, script: string): TraceMap | undefined {
    if (this.maps.has(url)) return this.maps.get(url);
    let map: TraceMap | undefined;
    try {
      // Packages seldom ship the sources that their maps name.
      const isPackage = PACKAGE.test(script);
      const mapUrl = isPackage ? undefined : (this.facts.mapUrls[url] ?? MAP_COMMENT.exec(readText(script))?.[1]);
      if (mapUrl) {
        const build = readMap(script, mapUrl);
        map = build.map;
        const sources = map.resolvedSources.map((source) => this.sourcePath(source, script));
        for (const source of staleSources({ ...build, sources }, this.ranAtMs)) this.stale.add(source);
      }
    } catch {
      // With no readable map, the figures stay on the code that ran.
    }
    this.maps.set(url, map);
    return map;
  }

  private fileAt(file: string): SourceFile {
    let known = this.files.get(file);
    if (!known) {
      const real = realPath(file);
      this.files.set(file, (known = { path: real, kind: 'source', gem: PACKAGE.exec(real)?.[1] }));
    }
    return known;
  }
}
