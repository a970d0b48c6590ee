import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import type { SourceFile } from '../../profile/model';
import { realPath } from '../../source/path-map';
import { decodeText } from '../../text/decode';
import type { CallFrame } from './sample-tree';

const MAX_SCRIPT_BYTES = 100e6;
const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;
const NEEDS_COMPILING = /\.([cm]?tsx?|jsx)$/;
const PACKAGE = /.*\/node_modules\/((?:@[^/]+\/)?[^/.][^/]*)\//;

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
  /** The function's name before a minifier changed it. */
  name?: string;
}

function pathOf(url: string): string | undefined {
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : path.isAbsolute(url) ? url : undefined;
  } catch {
    return undefined;
  }
}

function readText(file: string): string {
  const stats = statSync(file);
  return stats.isFile() && stats.size <= MAX_SCRIPT_BYTES ? decodeText(readFileSync(file)) : '';
}

/** Only `data:` URLs and files are read: a profile never makes us fetch anything. */
function readMap(script: string, mapUrl: string): TraceMap | undefined {
  const scriptUrl = pathToFileURL(script).href;
  const [, encoding, data] = /^data:([^,]*),(.*)$/s.exec(mapUrl) ?? [];
  if (data !== undefined) {
    const json = encoding!.endsWith(';base64') ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
    return new AnyMap(json, scriptUrl);
  }
  const url = new URL(mapUrl, scriptUrl);
  return new AnyMap(readText(fileURLToPath(url)), url.href);
}

/** Finds where V8's functions stand in the files that people wrote. */
export class Locator {
  /** Own scripts whose lines could not be found, for want of a source map. */
  readonly unmapped = new Set<string>();
  private readonly maps = new Map<string, TraceMap | undefined>();
  private readonly files = new Map<string, SourceFile>();

  constructor(private readonly facts: ScriptFacts = { mapUrls: {}, stripsTypes: true }) {}

  /** Undefined for built-in code. */
  locate({ url, lineNumber, columnNumber }: CallFrame): Location | undefined {
    if (!url) return lineNumber < 0 ? undefined : { file: { path: '(eval)', kind: 'eval' }, line: lineNumber + 1 };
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
    return this.original(map, script, lineNumber, columnNumber);
  }

  private original(map: TraceMap, script: string, lineNumber: number, columnNumber: number): Location {
    // A module's own code starts before the first thing that its map knows.
    if (lineNumber === 0 && columnNumber === 0) {
      const sources = map.resolvedSources.length === 1 ? map.resolvedSources : [];
      return { file: this.fileAt(this.sourcePath(sources[0], script) ?? script), line: 1 };
    }
    const position = { line: lineNumber + 1, column: Math.max(columnNumber, 0) };
    // V8 points at the parameters. An arrow function's may be the first thing mapped on their line.
    const before = originalPositionFor(map, position);
    const found = before.source ? before : originalPositionFor(map, { ...position, bias: LEAST_UPPER_BOUND });
    const source = this.sourcePath(found.source, script);
    if (source) return { file: this.fileAt(source), line: found.line!, name: found.name ?? undefined };
    // What a compiler added has no line of its own; where it compiled in memory, not even in the script.
    return { file: this.fileAt(script), line: NEEDS_COMPILING.test(script) ? 0 : lineNumber + 1 };
  }

  private sourcePath(source: string | null | undefined, script: string): string | undefined {
    if (!source) return undefined;
    const bundled = /^webpack:\/\/[^/]*\/(.*)/.exec(source)?.[1];
    if (bundled === undefined) return pathOf(source);
    // webpack names its sources from the project's folder, which is somewhere above the bundle.
    for (let folder = path.dirname(script); folder !== path.dirname(folder); folder = path.dirname(folder)) {
      const candidate = path.join(folder, bundled);
      if (statSync(candidate, { throwIfNoEntry: false })) return candidate;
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
      map = mapUrl ? readMap(script, mapUrl) : undefined;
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
