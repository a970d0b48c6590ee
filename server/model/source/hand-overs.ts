import type { Frame, Profile } from '../profile/model';
import type { HandOver, HandOverTest } from '../query/pass-through';
import { exactPart, lineHashes } from './line-hash';
import { readSource, splitLines } from './source-text';

const SHAPES: Record<HandOver, RegExp> = {
  super: /^[^#]*(?<![\w.:@$])super\b/,
  yield: /^[^#]*((?<![\w.:@$])yield\b|\.call\b|\.\()/,
  block: /^[^#]*[(, ]&(\w+|\))/,
};

/** Knows a line by its hash, so that it holds for a file that was edited since the run. */
export function handOverTest({ files }: Profile, toLocal: (path: string) => string = String): HandOverTest {
  return handOverTestBy(
    (file) => toLocal(files[file]!.path),
    ({ file, line }) => files[file]!.lineHashes?.[line - 1],
  );
}

/** The same, given each file's path on this machine and the hash of each frame's line as it ran. */
export function handOverTestBy(
  pathOf: (file: number) => string,
  hashOf: (frame: Frame) => number | undefined,
): HandOverTest {
  const known = new Map<string, Set<number>>();
  const hashesOf = (path: string, how: HandOver) => {
    const lines = splitLines(readSource(path) ?? '').filter((line) => SHAPES[how].test(line));
    return new Set(lineHashes([how, ...lines].join('\n')).map(exactPart));
  };
  return (frame, how) => {
    const [recorded, key] = [hashOf(frame), `${frame.file} ${how}`];
    if (recorded === undefined) return false;
    if (!known.has(key)) known.set(key, hashesOf(pathOf(frame.file), how));
    return known.get(key)!.has(exactPart(recorded));
  };
}
