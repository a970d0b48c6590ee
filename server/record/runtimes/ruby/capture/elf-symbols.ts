import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

/** The magic number, then the marks of a 64-bit, little-endian file. */
const IDENTITY = Buffer.from('\x7fELF\x02\x01', 'latin1');
const LOADED_SEGMENT = 1;
const SYMBOL_TABLES = [2, 11];
const SYMBOL_BYTES = 24;
const FUNCTION = 2;

type Read = (offset: number, length: number) => Buffer;

const long = (bytes: Buffer, at: number) => Number(bytes.readBigUInt64LE(at));

function records(read: Read, offset: number, recordBytes: number, count: number): Buffer[] {
  const all = read(offset, recordBytes * count);
  return Array.from({ length: count }, (_, index) => all.subarray(index * recordBytes, (index + 1) * recordBytes));
}

/** The functions of a library or executable, local ones too unless it was stripped. */
export class ElfSymbols {
  private readonly segments: { offset: number; address: number; size: number }[];
  private readonly functions: { start: number; end: number; names: Buffer; nameAt: number }[] = [];

  private constructor(read: Read) {
    const header = read(0, 64);
    if (!header.subarray(0, IDENTITY.length).equals(IDENTITY)) throw new Error('Not a 64-bit ELF file');
    this.segments = records(read, long(header, 32), header.readUInt16LE(54), header.readUInt16LE(56))
      .filter((segment) => segment.readUInt32LE(0) === LOADED_SEGMENT)
      .map((segment) => ({ offset: long(segment, 8), address: long(segment, 16), size: long(segment, 32) }));

    const sections = records(read, long(header, 40), header.readUInt16LE(58), header.readUInt16LE(60));
    const contentOf = (section: Buffer) => read(long(section, 24), long(section, 32));
    for (const table of sections.filter((section) => SYMBOL_TABLES.includes(section.readUInt32LE(4)))) {
      const [symbols, names] = [contentOf(table), contentOf(sections[table.readUInt32LE(40)]!)];
      for (let at = 0; at + SYMBOL_BYTES <= symbols.length; at += SYMBOL_BYTES) {
        if ((symbols[at + 4]! & 15) !== FUNCTION) continue;
        const start = long(symbols, at + 8);
        this.functions.push({ start, end: start + long(symbols, at + 16), names, nameAt: symbols.readUInt32LE(at) });
      }
    }
  }

  /** Undefined if the file is unreadable, or has another size: it was replaced, or the program ran in a container. */
  static open(path: string, sizeBytes: number): ElfSymbols | undefined {
    let fd: number | undefined;
    try {
      fd = openSync(path, 'r');
      if (fstatSync(fd).size !== sizeBytes) return undefined;
      return new ElfSymbols((offset, length) => {
        if (offset + length > sizeBytes) throw new RangeError('Past the end of the file');
        const bytes = Buffer.alloc(length);
        readSync(fd!, bytes, 0, length, offset);
        return bytes;
      });
    } catch {
      return undefined;
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }

  /** The name of the function at this offset in the file, or else the address in the form that addr2line takes. */
  nameAt(fileOffset: number): string {
    const segment = this.segments.find(({ offset, size }) => fileOffset >= offset && fileOffset < offset + size);
    const address = segment ? fileOffset - segment.offset + segment.address : fileOffset;
    const aliases = this.functions
      .filter(({ start, end }) => address >= start && address < end)
      .map(({ names, nameAt }) => names.toString('utf8', nameAt, names.indexOf(0, nameAt)));
    // Prefer the shortest alias (`strdup` to `__strdup`), and drop suffixes that the compiler adds, such as `.part.0`.
    return aliases.sort((a, b) => a.length - b.length)[0]?.replace(/(?<=.)[.@].*/, '') || `0x${address.toString(16)}`;
  }
}
