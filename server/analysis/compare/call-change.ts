// How one call of a unit changed, over the pairs of calls that can be compared.
import { sum } from '../../base/sum';
import { countCalls, mayHaveBeenLast, sumOf } from '../../model/profile/call-groups';
import type { GroupFigures } from '../../model/query/group-figures';
import { onBothSides, type Pair, type Side, type Sides } from './like-for-like';
import { callPeakMovement } from './memory-change';
import type { CountedField, Measure, Movement } from './movement';
import { callDirection, mayBeTraffic, retainedCallChange } from './noise';
import type { WarmedField, WarmUp } from './warm-up';

/** The pairs of one unit count by their calls in the later run, so both means are of the same traffic. */
export function meanOver(pairs: readonly Pair[], valueOf: (pair: Pair) => number): number {
  return (
    sum(pairs.map((pair) => valueOf(pair) * countCalls(pair.after))) / sum(pairs.map(({ after }) => countCalls(after)))
  );
}

/** Bytes decide, since a rewrite may rightly trade one large object for several small ones. */
export function allocationOf(bytes: Movement, objects: Movement | undefined): Movement {
  return bytes.direction === 'same' && objects && objects.direction !== 'same' ? objects : bytes;
}

export class CallChanges {
  constructor(
    private readonly figures: Sides<GroupFigures>,
    private readonly warmUp: WarmUp | undefined,
    /** False while a run goes on, when what is retained includes garbage. */
    private readonly knowsRetained: boolean,
  ) {}

  mean(pair: Pair, side: Side, field: CountedField): number {
    const groups = pair[side];
    const total =
      field === 'queries' ? sumOf(groups, field) : sum(groups.map((it) => this.figures[side].get(it)?.[field] ?? 0));
    return (total ?? 0) / countCalls(groups);
  }

  private fairMean(pair: Pair, side: Side, field: CountedField): number {
    const isKnownByUrl = field === 'objects' || field === 'queries';
    return (isKnownByUrl ? pair.onSharedUrls?.[side][field] : undefined) ?? this.mean(pair, side, field);
  }

  /** The change of the mean call that neither other traffic nor warm-up that moved can explain. */
  private unexplained(pairs: readonly Pair[], field: WarmedField): number {
    return meanOver(pairs, (pair) => {
      if (pair.onSharedUrls && field === 'bytes') return 0;
      const change = this.fairMean(pair, 'after', field) - this.fairMean(pair, 'before', field);
      if (pair.onSharedUrls) return change;
      if (pair.basis === 'warm') return mayBeTraffic(pair) ? 0 : change;
      return change === 0 ? 0 : (this.warmUp?.discount(pair, field, change) ?? change);
    });
  }

  /** The rest of that change. */
  explained(pairs: readonly Pair[], field: WarmedField): number {
    const change = meanOver(pairs, (pair) => this.mean(pair, 'after', field) - this.mean(pair, 'before', field));
    return change - this.unexplained(pairs, field);
  }

  movements(pairs: readonly Pair[]): Movement[] {
    const hasQueries = pairs.every(({ before, after }) =>
      [before, after].every((it) => sumOf(it, 'queries') !== undefined),
    );
    const warm = pairs.filter(({ basis, onSharedUrls }) => basis === 'warm' && !onSharedUrls);
    const peak = callPeakMovement(pairs.filter((pair) => !pair.onSharedUrls && !mayBeTraffic(pair)));
    return [
      allocationOf(this.movement(pairs, 'allocated', 'bytes'), this.movement(pairs, 'allocated', 'objects')),
      ...(hasQueries ? [this.movement(pairs, 'queries', 'queries')] : []),
      ...(peak ? [peak] : []),
      ...(this.knowsRetained && warm.length > 0 ? [this.retained(warm)] : []),
    ];
  }

  private means(pairs: readonly Pair[], field: CountedField): Sides<number> {
    return onBothSides((side) => meanOver(pairs, (pair) => this.fairMean(pair, side, field)));
  }

  private movement(pairs: readonly Pair[], measure: Measure, field: WarmedField): Movement {
    const { before, after } = this.means(pairs, field);
    const isWarm = pairs.every(({ basis }) => basis === 'warm');
    // Explaining a change is slow, so it is tried only for one that would count.
    const isPlain = callDirection(after - before, before, field, isWarm) === 'same';
    const change = isPlain ? 0 : this.unexplained(pairs, field);
    return {
      measure,
      field,
      before,
      after,
      direction: callDirection(change, isWarm ? before : Math.max(before, after), field, isWarm),
    };
  }

  private retained(pairs: readonly Pair[]): Movement {
    const change = meanOver(pairs, (pair) =>
      retainedCallChange(
        onBothSides((side) => ({
          calls: countCalls(pair[side]),
          retainedBytes: this.mean(pair, side, 'retainedBytes'),
          bytes: this.mean(pair, side, 'bytes'),
          wasLast: pair[side].some(mayHaveBeenLast),
        })),
      ),
    );
    const means = this.means(pairs, 'retainedBytes');
    const direction = pairs.some(mayBeTraffic) ? 'same' : callDirection(change, means.before, 'retainedBytes', false);
    return { measure: 'retained', field: 'retainedBytes', ...means, direction };
  }
}
