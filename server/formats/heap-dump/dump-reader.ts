import type { Dump } from '../../analysis/heap/dump';
import { DuplicateStrings } from '../../analysis/heap/duplicate-strings';
import { ABSENT, HeapGraph, NO_LABEL } from '../../analysis/heap/graph';
import { Shapes } from '../../analysis/heap/shapes';
import type { Input } from '../../base/input/input';
import { formatInteger } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import { parseFields, type Fields } from './dump-fields';
import { streamLines } from './dump-lines';

export interface ReadOptions {
  /** Look at the contents of strings. A snapshot has them only if the user asked for that. */
  strings?: boolean;
  onProgress?(fraction: number): void;
}

/** Low guesses, from which to reserve capacity. */
const BYTES_PER_OBJECT = 120;
const BYTES_PER_REFERENCE = 50;

/** A file with this many more unusable lines than good ones is given up on. */
const MAX_UNUSABLE_LINES = 100_000;
const MAX_ROOTS = 10e6;

/** Slots that hold no object. */
const EMPTY_TYPES = new Set(['NONE', 'ZOMBIE', 'MOVED']);
const MODULE_TYPES = new Set(['CLASS', 'MODULE', 'ICLASS']);

const text = (value: unknown) => (typeof value === 'string' ? value : '');
const index = (value: unknown) => (typeof value === 'number' && value >= 0 && value < 2 ** 31 ? value | 0 : NONE);
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : NOTHING);
const NOTHING: unknown[] = [];

const HEX_DIGITS = new Int8Array(128).fill(-1);
for (let digit = 0; digit < 16; digit++) {
  const character = digit.toString(16);
  HEX_DIGITS[character.charCodeAt(0)] = HEX_DIGITS[character.toUpperCase().charCodeAt(0)] = digit;
}

class DumpReader {
  readonly dump: Dump = { graph: new HeapGraph(), sites: [], objectCount: 0, brokenLines: 0, firstBrokenLine: 0 };
  strings?: DuplicateStrings;
  private readonly shapes = new Shapes();
  private readonly siteNames = new Map<string, number>();
  private readonly siteMethods = new PairTable();
  private readonly siteLines = new PairTable();
  private lineNumber = 0;
  private unusableLines = 0;
  private hasVmRoots = false;

  constructor(
    private readonly path: string,
    wantsStrings: boolean,
  ) {
    if (wantsStrings) this.strings = new DuplicateStrings();
  }

  line(line: string): void {
    const fields = parseFields(line);
    if (fields !== null && this.record(fields)) this.lineNumber++;
    else if (line.trim() === '') this.skip();
    else this.unreadable();
  }

  unreadable(): void {
    this.skip();
    if (this.dump.brokenLines++ === 0) this.dump.firstBrokenLine = this.lineNumber;
  }

  private skip(): void {
    this.lineNumber++;
    // Twice, for a dump that was saved with a blank line after each.
    if (++this.unusableLines > MAX_UNUSABLE_LINES + 2 * (this.lineNumber - this.unusableLines))
      this.refuse(MAX_UNUSABLE_LINES, 'blank or broken lines');
  }

  private refuse(limit: number, what: string): never {
    const problem = `${this.path} has more than ${formatInteger(limit)} ${what}, the limit for a heap dump.`;
    throw new UserError(problem, 'Check that it is the right file.');
  }

  /** False for a line that is JSON and yet no part of a dump. */
  private record(fields: Fields): boolean {
    const type = text(fields.type);
    if (type === 'ROOT') this.roots(fields);
    else if (type === 'SHAPE') this.shape(fields);
    else if (type === 'SNAPSHOT') this.snapshotFacts(fields);
    else if (!EMPTY_TYPES.has(type)) return type !== '' && this.object(type, fields);
    return true;
  }

  private roots(fields: Fields): void {
    const { graph, objectCount } = this.dump;
    const category = text(fields.root);
    if (category === 'vm' && this.hasVmRoots && objectCount > 0) {
      throw new UserError(
        `${this.path} holds more than one heap dump: another starts on line ${this.lineNumber + 1}.`,
        'Split the file there, and write each dump to a file of its own.',
      );
    }
    this.hasVmRoots ||= category === 'vm';
    const add = (node: number, label: number) => {
      if (node !== NONE && graph.roots.push({ category, node, label }) > MAX_ROOTS) this.refuse(MAX_ROOTS, 'roots');
    };
    const named = list(fields.named);
    for (let at = 0; at < named.length; at += 2) add(this.node(named[at + 1]), graph.labelOf(text(named[at])));
    for (const address of list(fields.references)) add(this.node(address), NO_LABEL);
    if (fields.longList) this.eachInList(text(fields.longList), (node) => add(node, NO_LABEL));
  }

  private shape(fields: Fields): void {
    const variable = fields.shape_type === 'IVAR' ? text(fields.edge_name) : undefined;
    this.shapes.add(index(fields.id), index(fields.parent_id), variable);
  }

  private snapshotFacts(fields: Fields): void {
    const facts = (this.dump.snapshot ??= {});
    if (typeof fields.time === 'number') facts.timeMs = fields.time;
    if (typeof fields.symbols === 'number') facts.symbols = fields.symbols;
    if (fields.strings === false) this.strings = undefined;
  }

  private object(type: string, fields: Fields): boolean {
    const { graph } = this.dump;
    const bytes = fields.memsize ?? 0;
    if (typeof bytes !== 'number' || !Number.isSafeInteger(bytes) || bytes < 0) return false;
    const node = this.node(fields.address);
    if (node === NONE || graph.kind[node] !== ABSENT) return false;
    this.dump.objectCount++;

    const detail = text(fields.struct ?? fields.imemo_type);
    const classNode = this.node(fields.class);
    graph.kind[node] = graph.kindOf(type, detail, text(fields.title));
    graph.bytes[node] = bytes;
    graph.classNode[node] = type === 'IMEMO' || type === 'ICLASS' ? NONE : classNode;
    graph.site[node] = this.dump.snapshot ? index(fields.row) : this.site(fields);
    graph.generation[node] = index(fields.generation);

    graph.edgeStart[node] = graph.edgeCount;
    this.references(type, detail, fields);
    // A dump leaves the class out of the references. Older Rubies call any IMEMO's first word its class: that is a
    // reference too, but for a call cache's, which is weak, and a call's description, where it is no address.
    if (detail !== 'callcache' && detail !== 'callinfo') graph.addEdge(classNode, NO_LABEL);
    graph.edgeEnd[node] = graph.edgeCount;

    if (type === 'STRING') {
      if (this.strings && typeof fields.value === 'string' && classNode !== NONE) {
        const lengthBytes = Math.max(index(fields.bytesize), 0);
        this.strings.add(text(fields.digest) || fields.value, fields.value, lengthBytes, bytes);
      }
    } else if (MODULE_TYPES.has(type)) {
      const name = text(fields.name) || undefined;
      graph.modules.set(node, {
        name,
        realName: text(fields.real_class_name) || undefined,
        isSingleton: fields.singleton === true,
        superclass: this.node(fields.superclass),
      });
    }
    return true;
  }

  private references(type: string, detail: string, fields: Fields): void {
    const { graph } = this.dump;
    const named = list(fields.named);
    for (let at = 0; at < named.length; at += 2)
      graph.addEdge(this.node(named[at + 1]), graph.labelOf(text(named[at])));

    if (fields.longList) this.eachInList(text(fields.longList), (node) => graph.addEdge(node, NO_LABEL));
    const references = list(fields.references);
    if (references.length === 0) return;
    const hasShape = (type === 'OBJECT' || detail === 'fields') && typeof fields.shape_id === 'number';
    const labels = hasShape ? this.shapes.labelsFor(fields.shape_id as number, references.length) : undefined;
    for (let at = 0; at < references.length; at++) {
      const label = labels?.[at];
      graph.addEdge(this.node(references[at]), label ? graph.labelOf(label) : NO_LABEL);
    }
  }

  private site(fields: Fields): number {
    const { file } = fields;
    if (typeof file !== 'string' || file === '') return NONE;
    const method = text(fields.method);
    const line = Math.max(index(fields.line), 0);
    const site = this.siteLines.intern(this.siteMethods.intern(this.siteName(file), this.siteName(method)), line);
    if (site === this.dump.sites.length) this.dump.sites.push({ file, line, method });
    return site;
  }

  private siteName(name: string): number {
    let number = this.siteNames.get(name);
    if (number === undefined) this.siteNames.set(name, (number = this.siteNames.size));
    return number;
  }

  private eachInList(addresses: string, use: (node: number) => void): void {
    for (let start, end = -1; (start = addresses.indexOf('"', end + 1)) >= 0;) {
      if ((end = addresses.indexOf('"', start + 1)) < 0) return;
      use(this.nodeIn(addresses, start + 1, end));
    }
  }

  private node(address: unknown): number {
    return typeof address === 'string' ? this.nodeIn(address, 0, address.length) : NONE;
  }

  /** The node at an address such as `0x7f3a5c0012f8`, or NONE if that is no address. */
  private nodeIn(source: string, start: number, end: number): number {
    if (end - start < 3 || source[start + 1] !== 'x') return NONE;
    let high = 0;
    let low = 0;
    for (let at = start + 2; at < end; at++) {
      const digit = HEX_DIGITS[source.charCodeAt(at)] ?? -1;
      if (digit < 0) return NONE;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    return this.dump.graph.nodeAt(high, low);
  }
}

/** Reads an `ObjectSpace.dump_all` file or one of the tracker's snapshots, which adds a few fields to that format. */
export async function readDump(input: Input, { strings = false, onProgress }: ReadOptions = {}): Promise<Dump> {
  const reader = new DumpReader(input.path, strings);
  await streamLines(input, {
    start: (sizeBytes) => reader.dump.graph.reserve(sizeBytes / BYTES_PER_OBJECT, sizeBytes / BYTES_PER_REFERENCE),
    line: (line) => reader.line(line),
    unreadable: () => reader.unreadable(),
    progress: (fraction) => onProgress?.(fraction),
  });
  return { ...reader.dump, duplicateStrings: reader.strings?.top() };
}
