// A .heapprofile lacks two things that `heapline run` takes from the process: the source maps of code that a loader
// compiled in memory, and the files of scripts that V8 has unloaded. The names of functions are all that is left.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { groupBy } from '../../base/group-by';
import { readSource } from '../../model/source/source-text';
import { Declarations } from './declarations';
import { isModule, isUnloaded, NEEDS_COMPILING, PACKAGE, pathOf, SCRIPT, TOP_LEVEL, UNLOADED_URL } from './scripts';
import type { CallFrame } from './sample-tree';

const MOST_SEARCHED = { folders: 500, files: 2000 };
const NOWHERE = { lineNumber: -1, columnNumber: -1 };

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** None for a folder that is too large to search, since a match in one part of it may not be the only one. */
function scriptsUnder(root: string): string[] {
  const [folders, files]: [string[], string[]] = [[root], []];
  for (const folder of folders) {
    for (const entry of entriesOf(folder).filter(({ name }) => !/^(\.|node_modules$)|\.d\.ts$/.test(name))) {
      if (entry.isDirectory()) folders.push(path.join(folder, entry.name));
      else if (SCRIPT.test(entry.name)) files.push(path.join(folder, entry.name));
    }
    if (folders.length > MOST_SEARCHED.folders || files.length > MOST_SEARCHED.files) return [];
  }
  return files;
}

/** Whether V8's positions are those of the file's text, as they are where Node only blanks the types. */
function ranAsWritten(frames: CallFrame[], declarations: Declarations | undefined): boolean {
  const functions = frames.filter((frame) => !isModule(frame) && frame.lineNumber >= 0);
  // tsx puts a whole file on one line.
  if (!declarations) return functions.length === 0 || functions.some(({ lineNumber }) => lineNumber > 1);
  return functions.every((frame) => {
    const declared = declarations.of(frame);
    const isNear = declared.some(({ lineNumber }) => lineNumber === frame.lineNumber);
    return declarations.hasPosition(frame) && (isNear || declared.length !== 1);
  });
}

function placeIn(url: string, frames: CallFrame[], declarations: Declarations | undefined): void {
  for (const frame of frames) {
    const declared = declarations?.of(frame) ?? [];
    const isTopLevel = frame.functionName === TOP_LEVEL || isModule(frame);
    const position = isTopLevel ? { lineNumber: 0, columnNumber: 0 } : declared.length === 1 ? declared[0] : NOWHERE;
    Object.assign(frame, { url }, position);
  }
}

/**
 * Changes the frames whose place is wrong or missing, and returns the files in which it did so. An unloaded script is
 * taken to be the only file under `folder` that declares all its named functions.
 */
export function placeByName(frames: CallFrame[], folder: string): string[] {
  const byScript = groupBy(frames, (frame) => frame.url || frame.scriptId);
  const known = new Map<string, Declarations | undefined>();
  const declarationsOf = (file: string) => {
    const text = known.has(file) ? undefined : readSource(file);
    if (!known.has(file)) known.set(file, text === undefined ? undefined : new Declarations(text));
    return known.get(file);
  };
  let candidates: string[] | undefined;
  const fileDeclaring = (named: CallFrame[]) => {
    if (named.length === 0) return undefined;
    const loaded = new Set([...byScript.keys()].map(pathOf));
    candidates ??= scriptsUnder(folder).filter((file) => !loaded.has(file));
    const found = candidates.filter((file) => named.every((frame) => declarationsOf(file)?.of(frame).length));
    return found.length === 1 ? found[0] : undefined;
  };

  const placed: string[] = [];
  for (const ofScript of byScript.values()) {
    const script = pathOf(ofScript[0]!.url);
    const isCompiled = script && NEEDS_COMPILING.test(script) && !PACKAGE.test(script);
    let file = isCompiled && !ranAsWritten(ofScript, declarationsOf(script)) ? script : undefined;
    if (ofScript.every(isUnloaded)) {
      file = fileDeclaring(ofScript.filter(({ functionName }) => functionName && functionName !== TOP_LEVEL));
      // Node's own scripts are unloaded too, but the loader does not call them.
      const wasRequired = ofScript.some(({ functionName }) => functionName === TOP_LEVEL);
      if (!file && wasRequired) for (const frame of ofScript) frame.url = UNLOADED_URL;
    }
    if (!file) continue;
    placeIn(file, ofScript, declarationsOf(file));
    placed.push(file);
  }
  return placed;
}
