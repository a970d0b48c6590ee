import { Profile as Pprof, StringTable } from 'pprof-format';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { columnOf, unitOf, type Field } from '../../model/profile/fields';
import { NONE, UNKNOWN_CLASS } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import { pprofSamples, type Label } from './pprof-samples';
import { functionName, NO_FRAME } from './stack-tree';

/** The first four are the names in Go's heap profiles, by which pprof, Pyroscope and Parca know memory. */
const SAMPLE_TYPES: Partial<Record<Field, string>> = {
  objects: 'alloc_objects',
  bytes: 'alloc_space',
  retainedObjects: 'inuse_objects',
  retainedBytes: 'inuse_space',
  mallocCalls: 'malloc_calls',
  mallocFrees: 'malloc_frees',
  mallocBytes: 'malloc_space',
  mallocLiveBytes: 'malloc_inuse_space',
  mallocPeakBytes: 'malloc_peak_space',
  peakBytes: 'peak_space',
};

const MAPPING_ID = 1;

/** A location's id is its frame's index plus one, and the empty stack's comes last. */
function places(view: ProfileView, text: (value: string) => number) {
  const { frames, files } = view.profile;
  const functions = new Map<string, { id: number; name: number; filename: number; startLine: number }>();
  const location = [...frames, { file: NONE, line: 0, firstLine: 0 }].map(({ file, line, firstLine }, frame) => {
    const name = text(frame < frames.length ? functionName(view, frame) : NO_FRAME);
    const key = `${name} ${file} ${firstLine}`;
    // No system name: pprof would demangle it, and strip `<main>` or `Array#[]` as C++.
    if (!functions.has(key)) {
      functions.set(key, {
        id: functions.size + 1,
        name,
        filename: text(files[file]?.path ?? ''),
        startLine: firstLine,
      });
    }
    return { id: frame + 1, mappingId: MAPPING_ID, line: [{ functionId: functions.get(key)!.id, line }] };
  });
  return { location, function: [...functions.values()] };
}

/** pprof's protobuf, not yet gzipped. Messages that follow each other merge, so the samples go out in batches. */
export function* pprof(view: ProfileView, fields: Field[]): Generator<Uint8Array> {
  const { run, rows, classes, processes } = view.profile;
  const stringTable = new StringTable();
  const text = (value: string) => stringTable.dedup(printable(value));
  const label = (key: string, value: string): Label => [text(key), text(value)];
  const classLabels = classes.map((name) => (name === UNKNOWN_CLASS ? [] : [label('class', name)]));
  const processLabels = processes.map(({ pid, host }) => [
    ...(pid ? [label('pid', String(pid))] : []),
    ...(host ? [label('host', host)] : []),
  ]);
  const ordered = (Object.keys(SAMPLE_TYPES) as Field[]).filter((field) => fields.includes(field));
  const startedMs = Date.parse(run.startedAt ?? '');

  yield new Pprof({
    sampleType: ordered.map((field) => ({ type: text(SAMPLE_TYPES[field]!), unit: text(unitOf(field)) })),
    defaultSampleType: text(SAMPLE_TYPES[fields[0]!]!),
    periodType: { type: text('space'), unit: text('bytes') },
    period: 1,
    timeNanos: startedMs > 0 ? BigInt(startedMs) * 1_000_000n : 0,
    durationNanos: BigInt(Math.round(run.durationMs ?? 0)) * 1_000_000n,
    comment: caveats(view.profile).map(text),
    // Says that everything has a name already, so that pprof looks for no binary.
    mapping: [
      { id: MAPPING_ID, filename: text(run.runtime), hasFunctions: true, hasFilenames: true, hasLineNumbers: true },
    ],
    ...places(view, text),
    stringTable,
  }).encode();

  const columns = ordered.map((field) => columnOf(rows.figures, field));
  yield* pprofSamples(
    view.profile,
    (row) => columns.map((valueAt) => valueAt(row)),
    (row) => [...classLabels[rows.class[row]!]!, ...processLabels[rows.process[row]!]!],
  );
}
