import { linesJoinedToNext } from '../../../../model/source/erb';
import { LineMap } from '../../../../model/source/follow';
import { lineHashes } from '../../../../model/source/line-hash';
import { readSource } from '../../../../model/source/source-text';
import type { Sources } from './sources';

/**
 * Rails compiles a line that ends in `<%= … -%>` together with the next one, so Ruby numbers the rest of that template
 * too low. This undoes it. Each version of a file is read once, when it is first met.
 */
export class JoinedLines {
  private readonly byVersion = new Map<string, number[]>();

  constructor(private readonly sources: Sources) {}

  /** The line of the template that Ruby calls `compiledLine`; of lines that were joined, the first. */
  lineInTemplate(file: string, version: number | undefined, compiledLine: number): number {
    const key = `${version} ${file}`;
    if (!this.byVersion.has(key)) this.byVersion.set(key, this.find(file, version));
    return this.byVersion.get(key)!.reduce((line, joined) => (joined < line ? line + 1 : line), compiledLine);
  }

  private find(file: string, version: number | undefined): number[] {
    const text = readSource(file) ?? '';
    const joined = linesJoinedToNext(text);
    const ran = version === undefined ? undefined : this.sources.texts.get(version);
    if (!ran || joined.length === 0) return joined;
    // The file may have been edited since that version ran.
    const lines = new LineMap(ran, lineHashes(text));
    return joined.flatMap((line) => lines.origin(line) ?? []).sort((a, b) => a - b);
  }
}
