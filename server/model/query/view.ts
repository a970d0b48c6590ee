import { METRICS, METRIC_NAMES, type Figures } from '../profile/metrics';
import { NONE, type Profile } from '../profile/model';
import type { Key } from '../profile/vocabulary';
import { RANK, chargedNodes, frameRanks } from './charge';
import { methodNumbers } from './methods';
import { ownCodeTest, pathBelow, type OwnCodeRules } from './own-code';
import { answerableNodes, frameworkEntries, type HandOverTest } from './pass-through';

export interface ViewOptions {
  /** The folder of own code as the profile spells its paths; by default the one that it recorded. */
  root?: string;
  ownCode?: OwnCodeRules;
  /** Under `own`, a line that only hands control on takes no charge for what follows. For what people read. */
  skipsPassThroughs?: boolean;
  handsOver?: HandOverTest;
}

/** The part of a run that a view shows. */
export interface Scope {
  /** Conditions on units and phases. */
  where: readonly { key: Key; value: string }[];
  /** Set where the figures are those of one call: how many calls they are the mean of. */
  calls?: number;
}

/** A profile seen under one idea of own code. Every query takes one, and it keeps what they have in common. */
export class ProfileView {
  readonly root: string;
  /** The view that this one was narrowed from, or else itself. The two differ only in their rows. */
  readonly whole: ProfileView;
  private readonly own: boolean[];
  private readonly memos = new Map<string, unknown>();

  constructor(
    readonly profile: Profile,
    private readonly options: ViewOptions = {},
    readonly scope: Scope = { where: [] },
    whole?: ProfileView,
  ) {
    this.whole = whole ?? this;
    this.root = options.root ?? profile.run.root;
    this.own = whole?.own ?? profile.files.map(ownCodeTest(this.root, options.ownCode));
  }

  /** `profile` has the same stacks, and other rows. */
  narrowed(profile: Profile, scope: Scope): ProfileView {
    return new ProfileView(profile, this.options, scope, this.whole);
  }

  /** Another whole profile under the same options. */
  withProfile(profile: Profile): ProfileView {
    return new ProfileView(profile, this.options);
  }

  /** The whole profile, with the lines charged as they are for people. */
  get skippingPassThroughs(): ProfileView {
    const { whole, options } = this;
    return whole.memo('skipping', () => new ProfileView(whole.profile, { ...options, skipsPassThroughs: true }));
  }

  isOwn(file: number): boolean {
    return this.own[file] ?? false;
  }

  /** Relative to the root if under it. */
  fileName(file: number): string {
    const { path } = this.profile.files[file]!;
    return pathBelow(this.root, path) || path;
  }

  get totals(): Figures {
    return this.memo('totals', () => {
      const totals: Figures = {};
      for (const metric of METRIC_NAMES) {
        const column = this.profile.rows.figures[metric];
        if (column) totals[metric] = (METRICS[metric].combine === 'sum' ? sum : maximum)(column);
      }
      return totals;
    });
  }

  /** Each frame's RANK. */
  get ranks(): Uint8Array {
    return this.whole.memo('ranks', () => frameRanks(this.profile, (file) => this.isOwn(file)));
  }

  /** For each frame, whether a framework takes over there. */
  get entries(): Uint8Array {
    return this.whole.memo('entries', () => frameworkEntries(this.profile));
  }

  /** For each frame, a number below the count of frames that is the same throughout its method. */
  get methods(): Int32Array {
    return this.whole.memo('methods', () => methodNumbers(this.profile));
  }

  /** For each stack, its innermost node of own code that is no pass-through, or NONE. */
  get answerable(): Int32Array {
    const { handsOver = () => false } = this.options;
    return this.whole.memo('answerable', () => answerableNodes(this, handsOver));
  }

  /** For each stack, the node that takes its charge. */
  chargedNodes(charge: 'own' | 'self'): Int32Array {
    const highest = charge === 'own' ? RANK.own : RANK.source;
    return this.whole.memo(`charged ${charge}`, () => {
      if (charge === 'self' || !this.options.skipsPassThroughs || this.profile.run.runtime !== 'ruby')
        return chargedNodes(this.profile, this.ranks, highest);
      const born = this.chargedNodes('self');
      const charged = this.answerable.slice();
      for (let node = 0; node < charged.length; node++) if (charged[node] === NONE) charged[node] = born[node]!;
      return charged;
    });
  }

  /** The frame that takes a row's charge; NONE for the empty stack. */
  chargedFrames(charge: 'own' | 'self'): Int32Array {
    return this.memo(`frames ${charge}`, () => {
      const [charged, { stacks, rows }] = [this.chargedNodes(charge), this.profile];
      const frames = new Int32Array(rows.stack.length);
      for (let row = 0; row < frames.length; row++) {
        const stack = rows.stack[row]!;
        frames[row] = stack === NONE ? NONE : stacks.frame[charged[stack]!]!;
      }
      return frames;
    });
  }

  /** Computes a value once for this view. Keys must be few: nothing is dropped until the view is. */
  memo<T>(key: string, compute: () => T): T {
    if (!this.memos.has(key)) this.memos.set(key, compute());
    return this.memos.get(key) as T;
  }
}

function sum(column: Float64Array): number {
  let total = 0;
  for (let row = 0; row < column.length; row++) total += column[row]!;
  return total;
}

function maximum(column: Float64Array): number {
  let most = 0;
  for (let row = 0; row < column.length; row++) most = Math.max(most, column[row]!);
  return most;
}
