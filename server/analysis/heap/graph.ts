import { NONE } from '../../model/profile/model';
import { AddressTable, grown } from './address-table';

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
  /** Of a singleton class: the class that it stands before. Ruby 3.0 says no more than this. */
  realName?: string;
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

  addresses = new AddressTable();
  private readonly labelIndexes = new Map<string, number>();
  private readonly kindIndexes = new Map<string, Map<string, number>>();

  /** Saves copying the columns as they grow. Capacity that is never written takes no memory. */
  reserve(nodes: number, edges: number): void {
    this.growNodes(nodes);
    this.growEdges(edges);
  }

  /** The node at an address, which may be mentioned before its own line comes. May replace the columns. */
  nodeAt(high: number, low: number): number {
    const node = this.addresses.intern(high, low);
    if (node === this.size && ++this.size === this.kind.length) this.growNodes();
    return node;
  }

  /** Hands over each node's address and frees the table that finds them. Call it once the heap is read. */
  takeAddresses(): [high: Int32Array, low: Int32Array] {
    const { high, low } = this.addresses;
    this.addresses = new AddressTable();
    return [high, low];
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
    this.edgeLabel[this.edgeCount] = label;
    if (++this.edgeCount === this.edgeTarget.length) this.growEdges();
  }

  kindAt(node: number): Kind {
    return this.kinds[this.kind[node]!]!;
  }

  targetsOf(node: number): Int32Array {
    return this.edgeTarget.subarray(this.edgeStart[node], this.edgeEnd[node]);
  }

  private growEdges(wanted = 0): void {
    this.edgeTarget = grown(this.edgeTarget, wanted);
    this.edgeLabel = grown(this.edgeLabel, wanted);
  }

  private growNodes(wanted = 0): void {
    this.kind = grown(this.kind, wanted);
    this.bytes = grown(this.bytes, wanted);
    this.classNode = grown(this.classNode, wanted);
    this.site = grown(this.site, wanted);
    this.generation = grown(this.generation, wanted);
    this.edgeStart = grown(this.edgeStart, wanted);
    this.edgeEnd = grown(this.edgeEnd, wanted);
  }
}
