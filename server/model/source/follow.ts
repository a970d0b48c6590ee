import { diffArrays } from 'diff';
import { exactPart } from './line-hash';
import { pairRewritten } from './rewrite';

/** Where a recorded line is now. */
export interface Followed {
  /** 1-based. */
  line: number;
  /** The line's text changed, or may have, so its figures no longer describe it. */
  stale: boolean;
}

const UNMATCHED = -1;
/** Past this many edits between two anchors, the part was rewritten, and a diff of it would be slow. */
const MAX_EDITS = 500;

/** Each hash's index, or UNMATCHED if it occurs more than once. */
function uniqueIndexes(hashes: readonly number[]): Map<number, number> {
  const indexes = new Map<number, number>();
  hashes.forEach((hash, index) => indexes.set(hash, indexes.has(hash) ? UNMATCHED : index));
  return indexes;
}

/** Pairs the lines of two versions of a file, given as hashes. */
export class LineMap {
  private readonly before: number[];
  private readonly after: number[];
  private readonly forward: Int32Array;
  private readonly backward: Int32Array;
  private readonly doubtful = new Set<number>();
  /** Where several lines were rewritten as fewer: from each one left over to the new line beside it. */
  private readonly absorbed = new Map<number, number>();

  constructor(
    private readonly recordedHashes: readonly number[],
    private readonly presentHashes: readonly number[],
    private readonly unsureFromLine = Infinity,
  ) {
    this.before = recordedHashes.map(exactPart);
    this.after = presentHashes.map(exactPart);
    this.forward = new Int32Array(recordedHashes.length).fill(UNMATCHED);
    this.backward = new Int32Array(presentHashes.length).fill(UNMATCHED);
    this.matchAnchors();
    this.matchGaps();
    this.doubtRepeats();
  }

  /** Undefined for a line that was deleted. */
  follow(recordedLine: number): Followed | undefined {
    const index = this.forward[recordedLine - 1] ?? UNMATCHED;
    if (index === UNMATCHED) return undefined;
    const changed = this.before[recordedLine - 1] !== this.after[index] || this.doubtful.has(recordedLine - 1);
    return { line: index + 1, stale: changed || recordedLine >= this.unsureFromLine };
  }

  /** The recorded line that a present one came from; undefined for a new line. */
  origin(line: number): number | undefined {
    const index = this.backward[line - 1] ?? UNMATCHED;
    return index === UNMATCHED ? undefined : index + 1;
  }

  /** A compiled template has a few lines of code after the last line of its file. */
  isPastEnd(recordedLine: number): boolean {
    return recordedLine > this.before.length;
  }

  /** The present line that does a recorded line's work: itself, edited or not, or else what it was folded into. */
  successor(recordedLine: number, { folded = true } = {}): number | undefined {
    if (this.isPastEnd(recordedLine)) return recordedLine - this.before.length + this.after.length;
    return this.follow(recordedLine)?.line ?? (folded ? this.absorbed.get(recordedLine) : undefined);
  }

  /** Where to go for a recorded line: to itself, or to the nearest line above it that is still there. */
  nearest(recordedLine: number): number {
    let index = Math.min(recordedLine, this.forward.length) - 1;
    while (index >= 0 && this.forward[index] === UNMATCHED) index--;
    return index < 0 ? 1 : this.forward[index]! + 1;
  }

  private pair(from: number, to: number): void {
    this.forward[from] = to;
    this.backward[to] = from;
  }

  /**
   * Heckel's method: lines that occur once in each version, then the equal lines around them. A shortest edit script
   * would hand one method's figures to another with the same body when the two swap places.
   */
  private matchAnchors(): void {
    const { before, after, forward, backward } = this;
    const uniqueAfter = uniqueIndexes(after);
    for (const [hash, from] of uniqueIndexes(before)) {
      const to = uniqueAfter.get(hash) ?? UNMATCHED;
      if (from !== UNMATCHED && to !== UNMATCHED) this.pair(from, to);
    }
    const extend = (from: number, to: number) => {
      if (forward[from] === UNMATCHED && backward[to] === UNMATCHED && before[from] === after[to]) this.pair(from, to);
    };
    extend(0, 0);
    for (let from = 0; from < before.length; from++)
      if (forward[from] !== UNMATCHED) extend(from + 1, forward[from]! + 1);
    extend(before.length - 1, after.length - 1);
    for (let from = before.length - 1; from > 0; from--)
      if (forward[from] !== UNMATCHED) extend(from - 1, forward[from]! - 1);
  }

  /** Diffs each run of unmatched lines against the unmatched run that took its place. */
  private matchGaps(): void {
    const { before, after, forward, backward } = this;
    for (let from = 0, fromEnd; from < before.length; from = fromEnd + 1) {
      for (fromEnd = from; forward[fromEnd] === UNMATCHED;) fromEnd++;
      if (fromEnd === from) continue;
      const to = from === 0 ? 0 : forward[from - 1]! + 1;
      let toEnd = to;
      while (backward[toEnd] === UNMATCHED) toEnd++;
      const changes = diffArrays(before.slice(from, fromEnd), after.slice(to, toEnd), { maxEditLength: MAX_EDITS });
      this.pairChanges(from, to, changes ?? []);
    }
  }

  /** Added lines that follow removed ones are their edited forms. */
  private pairChanges(from: number, to: number, changes: { added: boolean; removed: boolean; count: number }[]): void {
    let justRemoved = 0;
    for (const { added, removed, count } of changes) {
      if (added) this.pairEdited(from - justRemoved, from, to, to + count);
      for (let at = 0; !added && !removed && at < count; at++) this.pair(from + at, to + at);
      justRemoved = removed ? count : 0;
      if (!added) from += count;
      if (!removed) to += count;
    }
  }

  private pairEdited(from: number, fromEnd: number, to: number, toEnd: number): void {
    const pairs = pairRewritten(this.recordedHashes.slice(from, fromEnd), this.presentHashes.slice(to, toEnd));
    for (const [removed, added] of pairs) this.pair(from + removed, to + added);
    let beside = pairs[0] && to + pairs[0][1];
    for (let index = from; index < fromEnd && beside !== undefined; index++) {
      if (this.forward[index] === UNMATCHED) this.absorbed.set(index + 1, beside + 1);
      else beside = this.forward[index];
    }
  }

  /** When one of several equal lines in a row is deleted, nothing says which. */
  private doubtRepeats(): void {
    const { before, forward } = this;
    for (let start = 0, end = 1; start < before.length; start = end++) {
      while (before[end] === before[start]) end++;
      if (end - start === 1 || !forward.subarray(start, end).includes(UNMATCHED)) continue;
      for (let index = start; index < end; index++) this.doubtful.add(index);
    }
  }
}
