// Tells from the call paths of what a line held at a peak what that data was, and so what would make it less.
import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { formatBytes } from '../../base/text/numbers';
import { known, matchesFrame } from '../../model/frameworks';
import type { WholeData } from '../../model/frameworks/framework';
import { RECORD_FRAMES } from '../../model/frameworks/rails/conventions';
import { NONE, type Frame } from '../../model/profile/model';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import type { MemoryFinding } from './finding';
import type { LineShare } from './lines';

const WHOLE_DATA = known('wholeData');
const LEAST_CACHED_QUERIES = 5;
/** From this size of a row, fewer columns save more than batches do. */
const WIDE_ROW_BYTES = 10_000;
const HUGE_STRING_BYTES = 1_000_000;

type Cause = Pick<MemoryFinding, 'cause' | 'remedy'>;

const UNKNOWN: Cause = { remedy: 'Handle the data a part at a time, and let go of each part before the next.' };

const ONE_STRING: Cause = {
  cause: 'built-whole',
  remedy:
    'One String grows to hold it all. Write each piece to a file or a stream as it is made, and drop what is done with.',
};

/** The frames between a row's line and its allocation, outermost first. */
function framesBeneath(view: ProfileView, row: number): Frame[] {
  const { rows, stacks, frames } = view.profile;
  const [stack, beneath] = [rows.stack[row]!, [] as Frame[]];
  const charged = view.chargedNodes('own')[stack];
  for (let node = stack; node !== charged && node !== NONE; node = stacks.parent[node]!)
    beneath.unshift(frames[stacks.frame[node]!]!);
  return beneath;
}

/** The loads of records on a line, over the whole run. */
function loadsOn({ whole }: ProfileView, frame: number) {
  const { groupOf } = groupFrames(whole, ['line']);
  const isOnLine = (other: number) => groupOf[other + 1] === groupOf[frame + 1];
  const [{ events = [], stacks, rows, classes }, charged] = [whole.profile, whole.chargedNodes('own')];
  const loads = events.flatMap(({ event, stack, ...counts }) =>
    event.type === 'load' && isOnLine(stacks.frame[charged[stack]!] ?? NONE) ? { model: event.model, ...counts } : [],
  );
  const isRecord = classes.map((name) => loads.some(({ model }) => model === name));
  let recordBytes = 0;
  whole.chargedFrames('own').forEach((other, row) => {
    if (isRecord[rows.class[row]!] && isOnLine(other)) recordBytes += rows.figures.bytes![row]!;
  });
  const [count, records] = [sum(loads.map((it) => it.count)), sum(loads.map((it) => it.amount))];
  const mostLoads = Math.max(0, ...loads.map((it) => it.most || it.count));
  return { isRecord, mostLoads, recordsPerLoad: records / count, bytesPerRecord: recordBytes / records };
}

function causeOfRecords(view: ProfileView, line: LineShare, bytesOf: (rows: number[]) => number): Cause {
  const { isRecord, mostLoads, recordsPerLoad, bytesPerRecord } = loadsOn(view, line.frame);
  const heldRecords = bytesOf(line.rows.filter((row) => isRecord[view.profile.rows.class[row]!])) / bytesPerRecord;
  const isCached = (row: number) =>
    framesBeneath(view, row).some(({ method }) => RECORD_FRAMES.fillsCache.test(method));
  const hasLetRecordsGo = mostLoads >= LEAST_CACHED_QUERIES && heldRecords < 0.3 * mostLoads * recordsPerLoad;
  if (hasLetRecordsGo && bytesOf(line.rows.filter(isCached)) >= 0.7 * line.bytes) {
    return {
      cause: 'query-cache',
      remedy:
        "Active Record's query cache keeps the rows of every query until the end. Wrap the loop in `uncached { … }`.",
    };
  }
  const rowBytes = line.bytes / Math.max(heldRecords, recordsPerLoad);
  const remedy =
    rowBytes >= WIDE_ROW_BYTES
      ? `Each record takes ${formatBytes(rowBytes)}. Leave out the columns that are not needed, with \`select\` or \`ignored_columns\`.`
      : 'Read the rows in batches, with `find_each` or `in_batches`.';
  return { cause: 'records', remedy };
}

/** Whether most of what a line held is in Strings of which the whole run made only a few. */
function isOneString({ profile, whole }: ProfileView, line: LineShare): boolean {
  const { stack, class: klass, figures } = profile.rows;
  const row = line.rows.find((it) => figures.peakBytes![it]! > line.bytes / 2);
  if (row === undefined || profile.classes[klass[row]!] !== 'String') return false;
  const all = whole.profile.rows;
  const isAlike = (other: number) => all.stack[other] === stack[row] && all.class[other] === klass[row];
  const objects = all.figures.objects!.reduce((count, made, other) => count + (isAlike(other) ? made : 0), 0);
  return objects > 0 && figures.peakBytes![row]! / objects >= HUGE_STRING_BYTES;
}

/** `line` has rows of `view`, whose `peakBytes` are those of the peak. */
export function causeOfPeak(view: ProfileView, line: LineShare): Cause {
  const { files, rows } = view.profile;
  const bytesOf = (some: number[]) => sum(some.map((row) => rows.figures.peakBytes![row]!));
  const dataOf = (row: number): WholeData | 'records' | undefined => {
    for (const { method, file } of framesBeneath(view, row)) {
      if (RECORD_FRAMES.readsAllRows.test(method)) return 'records';
      const data = WHOLE_DATA.find((it) => matchesFrame(it, method, files[file]?.path ?? ''));
      if (data) return data;
    }
    return undefined;
  };
  const [data] = [...groupBy(line.rows, dataOf)].find(([, some]) => bytesOf(some) > line.bytes / 2) ?? [];
  if (data === 'records') return causeOfRecords(view, line, bytesOf);
  return data ? { cause: data.is, remedy: data.remedy } : isOneString(view, line) ? ONE_STRING : UNKNOWN;
}
