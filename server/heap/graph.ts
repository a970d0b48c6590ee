import { NONE } from '../profile/model';
import { PairTable } from '../profile/pair-table';

/** What sort of object a node is, as Ruby's heap dumps spell it. */
export interface Kind {
  /** Such as `STRING`, `DATA` or `IMEMO`. */
  type: string;
  /** The C structure of a DATA object or the sort of an IMEMO; otherwise empty. */
  detail: string;
  /** What to call the object in a path, where that says more than its class; otherwise empty. */
  title: string;
}

export interface ModuleInfo {
  name?: string;
  isSingleton: boolean;
  superclass: number;
}

export interface Root {
  /** Ruby's name for this set of roots, such as `vm` or `global_tbl`. */
  category: string;
  node: number;
  label: number;
}

/** The kind of an address that something refers to and that has no line of its own. */
export const ABSENT = 0;
export const NO_LABEL = 0;

function doubled<T extends Int32Array | Float64Array>(column: T): T {
  const larger = new (column.constructor as new (length: number) => T)(column.length * 2);
  larger.set(column);
  return larger;
}

/** The objects of one heap and their references, in typed columns: a heap has tens of millions of each. */
export class HeapGraph {
  size = 0;
  kind = new Int32Array(1024);
  bytes = new Float64Array(1024);
  /** The node of the object's class, or NONE for a hidden object. */
  classNode = new Int32Array(1024);
  /** Where the object was allocated, in the reader's numbering, or NONE. */
  site = new Int32Array(1024);
  /** The GC count at the allocation, or NONE. */
  generation = new Int32Array(1024);
  edgeStart = new Int32Array(1024);
  edgeEnd = new Int32Array(1024);

  edgeCount = 0;
  edgeTarget = new Int32Array(4096);
  edgeLabel = new Int32Array(4096);

  readonly kinds: Kind[] = [{ type: '', detail: '', title: '' }];
  /** The names of references, such as `@items`, `::ENTRIES` or `$cache`. */
  readonly labels: string[] = [''];
  readonly modules = new Map<number, ModuleInfo>();
  readonly roots: Root[] = [];

  private addresses = new PairTable();
  private readonly labelIndexes = new Map<string, number>();
  private readonly kindIndexes = new Map<string, Map<string, number>>();

  /** The node at an address, which may be mentioned before its own line comes. May replace the columns. */
  nodeAt(high: number, low: number): number {
    const node = this.addresses.intern(high, low);
    if (node === this.size && ++this.size === this.kind.length) this.growNodes();
    return node;
  }

  /** Hands over each node's address and frees the table that finds them. Call it once the heap is read. */
  takeAddresses(): [high: Int32Array, low: Int32Array] {
    const columns = this.addresses.columns();
    this.addresses = new PairTable();
    return columns;
  }

  kindOf(type: string, detail: string, title: string): number {
    let indexes = this.kindIndexes.get(type);
    if (!indexes) this.kindIndexes.set(type, (indexes = new Map()));
    const key = title ? `${detail}\n${title}` : detail;
    let index = indexes.get(key);
    if (index === undefined) indexes.set(key, (index = this.kinds.push({ type, detail, title }) - 1));
    return index;
  }

  labelOf(name: string): number {
    let index = this.labelIndexes.get(name);
    if (index === undefined) this.labelIndexes.set(name, (index = this.labels.push(name) - 1));
    return index;
  }

  /** Adds to the run of edges that the caller brackets with `edgeStart` and `edgeEnd`. */
  addEdge(target: number, label: number): void {
    if (target === NONE) return;
    this.edgeTarget[this.edgeCount] = target;
    // Most edges have no label, and a page that is never written takes no memory.
    if (label !== NO_LABEL) this.edgeLabel[this.edgeCount] = label;
    if (++this.edgeCount === this.edgeTarget.length) {
      this.edgeTarget = doubled(this.edgeTarget);
      this.edgeLabel = doubled(this.edgeLabel);
    }
  }

  kindAt(node: number): Kind {
    return this.kinds[this.kind[node]!]!;
  }

  targetsOf(node: number): Int32Array {
    return this.edgeTarget.subarray(this.edgeStart[node], this.edgeEnd[node]);
  }

  private growNodes(): void {
    this.kind = doubled(this.kind);
    this.bytes = doubled(this.bytes);
    this.classNode = doubled(this.classNode);
    this.site = doubled(this.site);
    this.generation = doubled(this.generation);
    this.edgeStart = doubled(this.edgeStart);
    this.edgeEnd = doubled(this.edgeEnd);
  }
}
