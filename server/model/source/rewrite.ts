import { likeness } from './line-hash';

/** Which of the removed lines became which of the added ones: the pairs of indexes, in order, that are most alike. */
export function pairRewritten(
  removed: readonly number[],
  added: readonly number[],
): [removed: number, added: number][] {
  // best[from][to] is the most likeness to be had from those two indexes on.
  const best = Array.from({ length: removed.length + 1 }, () => new Float64Array(added.length + 1));
  const paired = (from: number, to: number) => {
    const score = likeness(removed[from]!, added[to]!);
    return score > 0 ? score + best[from + 1]![to + 1]! : -1;
  };
  for (let from = removed.length - 1; from >= 0; from--) {
    for (let to = added.length - 1; to >= 0; to--) {
      best[from]![to] = Math.max(paired(from, to), best[from + 1]![to]!, best[from]![to + 1]!);
    }
  }

  const pairs: [number, number][] = [];
  for (let from = 0, to = 0; from < removed.length && to < added.length;) {
    const score = best[from]![to];
    if (score === paired(from, to)) pairs.push([from++, to++]);
    else if (score === best[from + 1]![to]) from++;
    else to++;
  }
  return pairs;
}
