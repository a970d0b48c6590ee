// vernier writes the Firefox Profiler's processed format: tables of columns for each thread, joined by indexes.
import { z } from 'zod';
import { UserError } from '../base/user-error';
import { ProfileBuilder } from '../model/profile/builder';
import { NONE, UNKNOWN_CLASS, type Profile, type SourceFile } from '../model/profile/model';
import { rubySourceFile } from '../model/source/ruby-source-file';
import { checkShape, damaged } from './damaged';

/** These run to millions of entries, which are checked as they are read. */
const column = z.custom<unknown[]>(Array.isArray, 'expected a list');
const Samples = z.object({ stack: column, weight: column, weightType: z.string().optional() });

const Thread = z.object({
  name: z.string().nullish(),
  pid: z.int().optional().catch(undefined),
  stringArray: column,
  funcTable: z.object({ name: column, fileName: column, lineNumber: column }),
  frameTable: z.object({ func: column, line: column }),
  stackTable: z.object({ frame: column, prefix: column }),
  samples: Samples,
  /** Only with `allocation_interval`. */
  jsAllocations: Samples.optional(),
});
type Thread = z.infer<typeof Thread>;

const Meta = z.object({
  meta: z.object({
    product: z.string(),
    /** Free for the user to fill. vernier itself does not write the interval down. */
    vernierUserMetadata: z
      .object({ allocation_interval: z.coerce.number().int().positive() })
      .optional()
      .catch(undefined),
  }),
});

const UNKNOWN_INTERVAL =
  'vernier does not save its allocation_interval, so these figures count its samples: multiply them by it. ' +
  'Record with `metadata: { allocation_interval: N }` too, and Heapline does that.';

const isRetained = ({ name, samples }: Thread) => samples.weightType === 'bytes' || name === 'retained memory';
const lineOf = (value: unknown) =>
  Number.isInteger(value) && (value as number) < 2 ** 31 ? Math.max(value as number, 0) : 0;

/** vernier shortens a path to `gem:NAME-VERSION:PATH` or `rubylib:VERSION:PATH`, or makes it relative. */
function sourceFile(name: string): SourceFile {
  const [, gem, version, inGem] = /^gem:(.*?)-(\d[^:]*|):(.*)$/s.exec(name) ?? [];
  if (inGem !== undefined) return { path: `${gem}-${version}/${inGem}`, kind: 'source', gem: gem || '(unknown)' };
  const inLibrary = /^rubylib:[^:]*:(.*)$/s.exec(name)?.[1];
  return inLibrary ? { path: `stdlib/${inLibrary}`, kind: 'source', gem: 'stdlib' } : rubySourceFile(name);
}

/** Adds a thread's stacks to the profile as samples ask for them. */
class ThreadStacks {
  private readonly stacks = new Map<unknown, number>([[null, NONE]]);
  private readonly frames = new Map<unknown, number>();

  constructor(
    private readonly thread: Thread,
    private readonly builder: ProfileBuilder,
    private readonly name: string,
  ) {}

  stack(index: unknown): number {
    const { prefix, frame } = this.thread.stackTable;
    const unread: number[] = [];
    while (!this.stacks.has(index)) {
      const caller = this.entry(prefix, index, 'stack');
      if (caller !== null && !((caller as number) < (index as number)))
        throw damaged(this.name, `the stack ${index} does not come after its caller`);
      unread.push(index as number);
      index = caller;
    }
    let stack = this.stacks.get(index)!;
    for (const node of unread.reverse())
      this.stacks.set(node, (stack = this.builder.stack(stack, this.frame(frame[node]))));
    return stack;
  }

  private frame(index: unknown): number {
    if (this.frames.has(index)) return this.frames.get(index)!;
    const { frameTable, funcTable, stringArray } = this.thread;
    const func = this.entry(frameTable.func, index, 'frame');
    const text = (table: unknown[]) => {
      const value = this.entry(stringArray, this.entry(table, func, 'function'), 'string');
      return typeof value === 'string' ? value : '';
    };
    const path = text(funcTable.fileName);
    const file = path && path !== '<cfunc>' ? this.builder.file(sourceFile(path)) : NONE;
    const frame = this.builder.frame({
      file,
      line: file === NONE ? 0 : lineOf(frameTable.line[index as number]),
      method: text(funcTable.name) || '(unknown)',
      firstLine: file === NONE ? 0 : lineOf(funcTable.lineNumber[func as number]),
    });
    this.frames.set(index, frame);
    return frame;
  }

  private entry(table: unknown[], index: unknown, what: string): unknown {
    if (Number.isInteger(index) && (index as number) in table) return table[index as number];
    throw damaged(this.name, `it names a ${what} that is not listed`);
  }
}

/** Reads `Vernier.trace_retained`, or a profile that was taken with `allocation_interval`. Neither knows classes. */
export function importVernier(json: unknown, name: string): Profile {
  const { meta } = checkShape(Meta, json, name);
  if (!/vernier/i.test(meta.product))
    throw new UserError(`${name} is a Firefox Profiler file, but not vernier's.`, 'Record one with `heapline run`.');
  const { threads } = checkShape(z.object({ threads: z.array(Thread) }), json, name);
  const holdsRetained = threads.some(isRetained);
  if (!holdsRetained && !threads.some(({ jsAllocations }) => jsAllocations)) {
    throw new UserError(
      `${name} is a vernier profile of time, which holds no allocations.`,
      'Record with `Vernier.profile(allocation_interval: 1)` or `Vernier.trace_retained`.',
    );
  }

  const interval = holdsRetained ? 1 : meta.vernierUserMetadata?.allocation_interval;
  const builder = new ProfileBuilder(holdsRetained ? ['retainedObjects', 'retainedBytes'] : ['objects']);
  const [process, klass] = [
    builder.process({ pid: threads[0]!.pid ?? 0, title: 'ruby' }),
    builder.class(UNKNOWN_CLASS),
  ];
  for (const thread of threads) {
    const samples = holdsRetained ? thread.samples : thread.jsAllocations;
    const stacks = new ThreadStacks(thread, builder, name);
    for (const [at, stack] of samples?.stack.entries() ?? []) {
      const weight = samples!.weight[at] as number;
      if (!Number.isSafeInteger(weight) || weight < 0) throw damaged(name, `the sample ${at} has no valid weight`);
      builder.addValues(process, stacks.stack(stack), klass, holdsRetained ? [1, weight] : [weight * (interval ?? 1)]);
    }
  }
  if (!interval) builder.warn({ code: 'unknown-interval', message: UNKNOWN_INTERVAL, incomplete: true });
  const precision = interval === 1 ? 'exact' : 'estimate';
  return builder.build({ runtime: 'ruby', producer: 'vernier', precision, granularity: 'line', root: '', command: [] });
}
