import { basename } from 'node:path';
import { analyze, holdingTable, type HeapAnalysis } from '../../analysis/heap/analysis';
import type { Dump } from '../../analysis/heap/dump';
import { OwnHeapSection, UNREACHABLE } from '../../analysis/heap/section';
import { withInput, type Input } from '../../base/input/input';
import { formatBytes, formatInteger } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { ProfileBuilder } from '../../model/profile/builder';
import { NONE, type Profile, type Warning } from '../../model/profile/model';
import { rubySourceFile } from '../../model/source/ruby-source-file';
import { absentObjects } from './absent-objects';
import { DumpDiff } from './dump-diff';
import { readDump } from './dump-reader';
import { looksLikeHeapDump } from './recognise';

export interface ImportOptions {
  /** Keep the contents of the most duplicated strings in the profile. */
  strings?: boolean;
}

export const DUMP_PRODUCER = 'ObjectSpace.dump_all';

/** Writing a dump makes a little garbage of its own. */
const NOTABLE_GARBAGE_SHARE = 0.01;

const HOW_TO_DUMP = 'Write one with `ObjectSpace.dump_all(output: file)`.';

async function read(file: string | Input, strings: boolean, onProgress?: (message: string) => void): Promise<Dump> {
  if (typeof file === 'string') return withInput(file, (input) => read(input, strings, onProgress));
  const { path, head } = file;
  if (!looksLikeHeapDump(head)) {
    throw new UserError(
      `${path} is not a heap dump, and only heap dumps open together.`,
      'Open one profile, or join several with `heapline merge`.',
    );
  }
  let shown = -1;
  const report = (fraction: number) => {
    const percent = Math.min(100, Math.floor(fraction * 100));
    if (percent > shown) onProgress?.(`Reading ${basename(path)}: ${(shown = percent)}%`);
  };
  const dump = await readDump(file, { strings, onProgress: report });
  if (dump.objectCount === 0) throw new UserError(`${path} is not a heap dump: it lists no objects.`, HOW_TO_DUMP);
  return dump;
}

function cutWarning(path: string, { graph }: Dump): Warning[] {
  const { count, isCut } = absentObjects(graph);
  const objects = count === 1 ? '1 object' : `${formatInteger(count)} objects`;
  const fact = `${basename(path)} refers to ${objects} that it does not list`;
  if (isCut) {
    const message = `${fact}, and may lack many more. It was cut short or filtered, or other threads allocated much while it was written.`;
    return [{ code: 'cut-dump', message, incomplete: true }];
  }
  const message = `${fact}, as when other threads run while it is written.`;
  return count > 0 ? [{ code: 'busy-dump', message, incomplete: false }] : [];
}

function gapsOf(path: string, dump: Dump): Warning[] {
  const { brokenLines, firstBrokenLine } = dump;
  if (brokenLines === 0) return cutWarning(path, dump);
  const skipped =
    brokenLines === 1
      ? `Skipped 1 broken line of ${basename(path)}, line ${firstBrokenLine}.`
      : `Skipped ${formatInteger(brokenLines)} broken lines of ${basename(path)}, the first being line ${firstBrokenLine}.`;
  return [{ code: 'broken-lines', message: `${skipped} Objects and references are missing.`, incomplete: true }];
}

function* limitsOf(dump: Dump, { holdings }: HeapAnalysis, isDiff: boolean): Generator<Warning> {
  if (dump.sites.length === 0) {
    const effect = isDiff ? ', and a new object in the slot of an old one of its class is missed' : '';
    const message = `The dump has no allocation sites, so there are no figures by line${effect}. Call ObjectSpace.trace_object_allocations_start early in the program.`;
    yield { code: 'untraced-dump', message, incomplete: isDiff };
  }
  if (dump.graph.roots.length === 0) {
    const message = 'The dump has no GC roots, so it shows no retention paths. Write it without `since:`.';
    yield { code: 'partial-dump', message, incomplete: false };
    return;
  }
  const sum = (some: typeof holdings, field: 'objects' | 'bytes') => some.reduce((all, one) => all + one[field], 0);
  const garbage = holdings.filter(({ step }) => step === UNREACHABLE);
  if (sum(garbage, 'objects') > sum(holdings, 'objects') * NOTABLE_GARBAGE_SHARE) {
    const figures = `${formatInteger(sum(garbage, 'objects'))} of the objects (${formatBytes(sum(garbage, 'bytes'))})`;
    const message = `No GC root leads to ${figures}, which count as retained. Call GC.start before the dump to leave garbage out.`;
    yield { code: 'dump-has-garbage', message, incomplete: false };
  }
}

function profileOf(paths: string[], dump: Dump, analysis: HeapAnalysis, warnings: Warning[]): Profile {
  const builder = new ProfileBuilder(['retainedObjects', 'retainedBytes']);
  // What only the absent objects lead to is no garbage.
  const isCut = warnings.some(({ code }) => code === 'cut-dump');
  for (const warning of [...warnings, ...limitsOf(dump, analysis, paths.length > 1)])
    if (!isCut || warning.code !== 'dump-has-garbage') builder.warn(warning);
  const process = builder.process({ pid: 0, title: paths.map((path) => basename(path)).join(', ') });
  const holdings = holdingTable(analysis, (index) => {
    const site = dump.sites[index];
    if (!site) return { stack: NONE };
    const frame = { file: builder.file(rubySourceFile(site.file)), line: site.line, method: site.method, firstLine: 0 };
    return { stack: builder.stack(NONE, builder.frame(frame)) };
  });
  holdings.stack.forEach((stack, at) => {
    const figures = { retainedObjects: holdings.objects[at]!, retainedBytes: holdings.bytes[at]! };
    builder.add(process, stack, builder.class(holdings.class[at]!), figures);
  });
  const { steps, census } = analysis;
  const heap = new OwnHeapSection([{ process, hasRoots: dump.graph.roots.length > 0, steps, holdings, census }]);
  const producer = paths.length > 1 ? `${DUMP_PRODUCER} diff` : DUMP_PRODUCER;
  return builder.build(
    { runtime: 'ruby', producer, precision: 'exact', granularity: 'line', root: '', command: [] },
    { heap },
  );
}

/**
 * One `ObjectSpace.dump_all` file as a profile of its objects. Of two, oldest first: the objects that only the second
 * has. Of three: the objects that are new in the second and still there in the third.
 */
export async function importHeapDumps(
  files: (string | Input)[],
  onProgress?: (message: string) => void,
  { strings = false }: ImportOptions = {},
): Promise<Profile> {
  const paths = files.map((file) => (typeof file === 'string' ? file : file.path));
  if (paths.length < 1 || paths.length > 3) {
    throw new UserError(`Cannot open ${paths.length} heap dumps together.`, 'Name one, or two or three to diff.');
  }
  const warnings: Warning[] = [];
  const diff = paths.length > 1 ? new DumpDiff() : undefined;
  // In a function of its own, so that each earlier graph can be freed before the next is read.
  const remember = async (file: string | Input, path: string) => {
    const earlier = await read(file, false, onProgress);
    warnings.push(...gapsOf(path, earlier));
    diff!.add(path, earlier);
  };
  for (const [at, file] of files.slice(0, -1).entries()) await remember(file, paths[at]!);

  const path = paths.at(-1)!;
  if (diff) {
    const [first, second, third] = paths.map((each) => basename(each));
    const message = `Only objects that are in ${second}${third ? ` and ${third}` : ''} but not in ${first} are counted.`;
    warnings.push({ code: 'dump-diff', message, incomplete: false });
  }
  const dump = await read(files.at(-1)!, strings && !diff, onProgress);
  warnings.push(...gapsOf(path, dump));
  onProgress?.('Finding retention paths');
  const selected = diff?.add(path, dump);
  dump.graph.takeAddresses();
  const analysis = await analyze(dump, selected && ((node) => selected[node] === 1));
  return profileOf(paths, dump, analysis, warnings);
}
