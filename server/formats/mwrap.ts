import { formatInteger } from '../base/text/numbers';
import { ProfileBuilder } from '../model/profile/builder';
import { MALLOC_CLASS, NONE, type Frame, type Profile } from '../model/profile/model';
import { rubySourceFile } from '../model/source/ruby-source-file';

/** A dump has a line for each place, and so is far smaller. */
export const MAX_MWRAP_BYTES = 32 * 2 ** 20;

/** Total bytes, calls and a location. */
const ROW = /^[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\S.*)$/;
const RUBY_LOCATION = /^(.*):(-?\d{1,10})$/;
/** As backtrace_symbols(3) writes it: `library(symbol+offset) [address]`, where all but the address may be missing. */
const NATIVE_LOCATION = /^([^(]*?)(?:\(([^()]*)\))? ?\[(0x[0-9a-f]+)\]$/;
/** What `dump_heap` adds about heap pages, and the title that people put above the columns. */
const NOT_A_ROW = /^\s*($|(lifespan|deathspan)_\w+: |gc_count: |heap_page\w*: |0x[0-9a-f]+\s+\d+$|total_bytes\s)/;

interface Row {
  mallocBytes: number;
  mallocCalls: number;
  location: string;
}

function parseRow(line: string): Row | undefined {
  const [, bytes, calls, location = ''] = ROW.exec(line.trimEnd()) ?? [];
  const isLocation = RUBY_LOCATION.test(location) || NATIVE_LOCATION.test(location);
  return isLocation ? { mallocBytes: Number(bytes), mallocCalls: Number(calls), location } : undefined;
}

/** Rows must be most of the first lines: a dump to stderr has the program's own output among them. */
export function looksLikeMwrap(text: string): boolean {
  const lines = text.split('\n', 200).filter((line) => !NOT_A_ROW.test(line));
  return lines.filter(parseRow).length >= Math.max(lines.length / 2, 1);
}

function frameAt(builder: ProfileBuilder, location: string): Frame {
  const [, path, line] = RUBY_LOCATION.exec(location) ?? [];
  if (path !== undefined) {
    // mwrap prints the -1 of "no line" as an unsigned number.
    const known = Number(line) > 0 && Number(line) < 2 ** 31 ? Number(line) : 0;
    return { file: builder.file(rubySourceFile(path || '-')), line: known, method: '(unknown)', firstLine: 0 };
  }
  const [, library, symbol, address] = NATIVE_LOCATION.exec(location)!;
  // The address differs from run to run, unless it stands alone after a library, as heapline/mwrap's offsets do.
  const method = (symbol?.replace(/(?<=.)\+0x[0-9a-f]+$/, '') ?? (library && address)) || '(unknown)';
  return { file: library ? builder.file({ path: library, kind: 'native' }) : NONE, line: 0, method, firstLine: 0 };
}

/** Reads `Mwrap.dump` or a `dump_path` file. Dumps that were appended to one file add up. */
export function importMwrap(text: string): Profile {
  const builder = new ProfileBuilder(['mallocBytes', 'mallocCalls']);
  const [process, klass] = [builder.process({ pid: 0, title: 'ruby' }), builder.class(MALLOC_CLASS)];
  let [lineNumber, skipped, firstSkipped] = [0, 0, 0];
  for (const [, line = ''] of text.matchAll(/([^\n]*?)\r?(?:\n|$)/g)) {
    lineNumber++;
    const row = parseRow(line);
    if (row) builder.add(process, builder.stack(NONE, builder.frame(frameAt(builder, row.location))), klass, row);
    else if (!NOT_A_ROW.test(line)) firstSkipped = skipped++ === 0 ? lineNumber : firstSkipped;
  }

  if (skipped > 0) {
    const which = skipped === 1 ? 'Line' : `${formatInteger(skipped)} lines, from line`;
    const message = `${which} ${firstSkipped} of the dump could not be read.`;
    builder.warn({ code: 'broken-lines', message, incomplete: true });
  }
  builder.warn({
    code: 'no-stacks',
    message: 'mwrap records no call stacks, so what a gem allocates for a line of yours stays on the gem’s line.',
    incomplete: false,
  });
  return builder.build({
    runtime: 'ruby',
    producer: 'mwrap',
    precision: 'exact',
    granularity: 'line',
    root: '',
    command: [],
  });
}
