import { statSync } from 'node:fs';
import { eachMapping, type TraceMap } from '@jridgewell/trace-mapping';
import { readSource, splitLines } from '../../model/source/source-text';
import { PACKAGE, SCRIPT } from './scripts';

/** A checkout or a copy writes a source and its build at nearly the same time, in either order. */
const COPYING_MS = 200;

export interface Build {
  map: TraceMap;
  /** The script and its map, if that is a file. */
  outputs: string[];
  /** The path of each of the map's sources, where it has one. */
  sources: (string | undefined)[];
}

function modifiedMsOf(file: string): number {
  try {
    return statSync(file).mtimeMs;
  } catch {
    return 0;
  }
}

const comparable = (text: string) => splitLines(text.trim()).join('\n');

function pointsPastText(map: TraceMap, index: number, text: string): boolean {
  const lines = splitLines(text);
  let isPast = false;
  eachMapping(map, ({ source, originalLine, originalColumn }) => {
    if (source === map.resolvedSources[index]) isPast ||= originalColumn! > (lines[originalLine! - 1]?.length ?? -1);
  });
  return isPast;
}

/**
 * The sources that were edited after they were built and before `ranAtMs`, so that the program ran an older text.
 * A map that holds its sources' text proves it. tsc's do not, and then the files' times decide.
 */
export function staleSources({ map, outputs, sources }: Build, ranAtMs: number): string[] {
  const builtMs = Math.max(...outputs.map(modifiedMsOf));
  return sources.filter((source, index): source is string => {
    if (!source || outputs.includes(source) || !SCRIPT.test(source) || PACKAGE.test(source)) return false;
    const [editedMs, builtFrom] = [modifiedMsOf(source), map.sourcesContent?.[index]];
    const hasText = typeof builtFrom === 'string';
    if (editedMs > ranAtMs || (!hasText && (builtMs === 0 || editedMs <= builtMs))) return false;
    const text = readSource(source);
    if (text === undefined) return false;
    if (hasText) return comparable(builtFrom) !== comparable(text);
    return editedMs > builtMs + COPYING_MS || pointsPastText(map, index, text);
  });
}
