import { enlarged } from '../profile/columns';
import { METRICS, METRIC_NAMES, type Figures, type Metric } from '../profile/metrics';
import { NONE, type RowTable } from '../profile/model';

type Columns = RowTable['figures'];

/** Figures in numbered slots, kept in columns so that millions of additions allocate nothing. */
export class Tally {
  readonly columns: Columns = {};
  private readonly metrics: Metric[];

  /** Has the metrics that `like` has. */
  constructor(
    like: Columns,
    private capacity: number,
  ) {
    this.metrics = METRIC_NAMES.filter((metric) => like[metric]);
    for (const metric of this.metrics) this.columns[metric] = new Float64Array(capacity);
  }

  /** For each `i` below `count`, in order, adds entry `from[i]` of `source` to slot `to[i]`, unless that is NONE. */
  add(source: Columns, from: Int32Array, to: Int32Array, count = from.length): void {
    for (const metric of this.metrics) {
      const join = METRICS[metric].combine === 'sum' ? addSums : addMaximums;
      join(source[metric]!, from, this.columns[metric]!, to, count);
    }
  }

  clear(slots: Int32Array, count: number): void {
    for (const metric of this.metrics) {
      const column = this.columns[metric]!;
      for (let at = 0; at < count; at++) column[slots[at]!] = 0;
    }
  }

  reserve(capacity: number): void {
    if (capacity <= this.capacity) return;
    this.capacity = Math.max(capacity, this.capacity * 2);
    for (const metric of this.metrics) this.columns[metric] = enlarged(this.columns[metric]!, this.capacity);
  }

  figuresAt(slot: number): Figures {
    const figures: Figures = {};
    for (const metric of this.metrics) figures[metric] = this.columns[metric]![slot];
    return figures;
  }
}

function addSums(source: Float64Array, from: Int32Array, target: Float64Array, to: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) if (to[at] !== NONE) target[to[at]!]! += source[from[at]!]!;
}

function addMaximums(
  source: Float64Array,
  from: Int32Array,
  target: Float64Array,
  to: Int32Array,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    if (to[at] !== NONE && source[from[at]!]! > target[to[at]!]!) target[to[at]!] = source[from[at]!]!;
  }
}

export function figuresOfRows(figures: Columns, rows: Int32Array): Figures {
  const total = new Tally(figures, 1);
  total.add(figures, rows, new Int32Array(rows.length));
  return total.figuresAt(0);
}

export function joinFigures(parts: readonly Figures[]): Figures {
  const joined: Figures = {};
  for (const part of parts) {
    for (const [metric, value] of Object.entries(part) as [Metric, number][]) {
      const before = joined[metric] ?? 0;
      joined[metric] = METRICS[metric].combine === 'sum' ? before + value : Math.max(before, value);
    }
  }
  return joined;
}

export function isEmpty(figures: Figures): boolean {
  return !Object.values(figures).some((value) => value > 0);
}

/** Zero for each metric that `figures` has. */
export function zerosLike(figures: Figures): Figures {
  return Object.fromEntries(Object.keys(figures).map((metric) => [metric, 0]));
}
