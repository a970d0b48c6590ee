/** Every buffer is a whole number of these, so that slots and the VM's own objects round away. */
export const UNIT_BYTES = 50_000;
const VARIABLES = 8;

/** What a line that makes an object must show. */
export interface Expected {
  className: string;
  units: number;
  retainedUnits: number;
  retainedObjects: number;
}

/** An object of the program. A copy has no line of interest, and its original's buffer. */
interface Value {
  line?: number;
  buffer: { line: number; isShared: boolean };
  isText: boolean;
}

const MAKERS = [
  {
    className: 'Text',
    isText: true,
    code: (units: number) => `Text.new(capacity: ${units * UNIT_BYTES}).concat(TEXTS[${units}])`,
  },
  { className: 'List', isText: false, code: (units: number) => `List.new(${(units * UNIT_BYTES) / 8}, 0)` },
  { className: 'Text', isText: true, code: (units: number) => `Marshal.load(DUMPED_TEXTS[${units}])` },
  { className: 'List', isText: false, code: (units: number) => `Marshal.load(DUMPED_LISTS[${units}])` },
];

const PRELUDE = `class Text < String; end
class List < Array; end
Heapline::Native.pause
TEXTS = Array.new(5) { "x" * (_1 * ${UNIT_BYTES}) }
DUMPED_TEXTS = TEXTS.map { Marshal.dump(Text.new(_1)) }
DUMPED_LISTS = Array.new(5) { Marshal.dump(List.new(_1 * ${UNIT_BYTES / 8}, 0)) }
Heapline::Native.resume
V = Array.new(${VARIABLES})
def holding(held) = proc { held }
def search(text) = text =~ /x/
def in_thread(&) = Thread.new(&).join
def in_fiber(&) = Fiber.new(&).resume`;

const COLLECTIONS = [
  'GC.start',
  'GC.start(full_mark: false, immediate_sweep: false)',
  'GC.compact',
  '3000.times { [] }',
];

/** Writes a straight program, and beside it keeps plain books of which variable leads to which buffer. */
class Writer {
  readonly lines = PRELUDE.split('\n');
  readonly expected = new Map<number, Expected>();
  private variables: (Value | undefined)[] = [];

  constructor(private readonly below: (limit: number) => number) {}

  /** All of it runs in a thread, so that no stale word on a machine stack keeps anything at the end. */
  process(steps: number, mayFork: boolean): void {
    const firstLine = this.lines.push('in_thread do');
    for (let step = 0; step < steps; step++) this.step(mayFork);
    this.lines.push('nil', 'end');
    for (const value of this.variables) {
      if (!value || value.buffer.line < firstLine) continue;
      const made = this.expected.get(value.buffer.line)!;
      made.retainedUnits = made.units;
      if (value.line) made.retainedObjects = 1;
    }
  }

  private pick<T>(choices: T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Returns the line's number. */
  private run(code: string): number {
    return this.lines.push(this.pick([code, code, `in_thread { ${code}; nil }`, `in_fiber { ${code}; nil }`]));
  }

  private step(mayFork: boolean): void {
    const [from, to] = [this.below(VARIABLES), this.below(VARIABLES)];
    const value = this.variables[from];
    const choice = this.below(20);
    if (!value || choice < 5) this.make(to);
    else if (choice < 9) this.copy(value, from, to);
    else if (choice < 11) this.shareInPlace(value, from);
    else if (choice < 13 && value.buffer.isShared) this.drop(from, `V[${from}].clear`);
    else if (choice < 15) this.drop(from, `ObjectSpace.define_finalizer(Object.new, holding(V[${from}]))`);
    else if (choice < 19 || !mayFork) this.run(this.pick(COLLECTIONS));
    else this.fork();
  }

  private make(to: number): void {
    const { className, isText, code } = this.pick(MAKERS);
    const units = 1 + this.below(4);
    const line = this.run(`V[${to}] = ${code(units)}`);
    this.variables[to] = { line, buffer: { line, isShared: false }, isText };
    this.expected.set(line, { className, units, retainedUnits: 0, retainedObjects: 0 });
  }

  private copy({ buffer, isText }: Value, from: number, to: number): void {
    this.run(`V[${to}] = V[${from}]${this.pick(isText ? ['.dup', '.byteslice(1..)'] : ['.dup', '.drop(1)', '[1..]'])}`);
    buffer.isShared = true;
    this.variables[to] = { buffer, isText };
  }

  private shareInPlace({ buffer, isText }: Value, from: number): void {
    this.run(isText ? `search(V[${from}])` : `V[${from}].shift`);
    buffer.isShared = true;
  }

  private drop(from: number, lastUse: string): void {
    this.run(`${lastUse}; V[${from}] = nil`);
    this.variables[from] = undefined;
  }

  private fork(): void {
    const parents = this.variables;
    this.variables = structuredClone(parents);
    this.lines.push('Process.wait(fork do');
    this.process(20, false);
    this.lines.push(this.pick(['exit!(0)', 'nil']), 'end)');
    this.variables = parents;
  }
}

/** A program that makes, shares and drops buffers among threads, fibers, forks and collections, with what it must show. */
export function randomHeap(below: (limit: number) => number) {
  const writer = new Writer(below);
  writer.process(120, true);
  return { source: writer.lines.join('\n'), expected: writer.expected };
}
