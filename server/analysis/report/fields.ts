// A report by GraphQL field: what each costs in one call of each operation.
import { formatBytes, formatCount, formatMs } from '../../base/text/numbers';
import { fieldCalls, fieldFrames, type FieldCall } from '../../model/query/graphql-fields';
import type { ProfileView } from '../../model/query/view';
import { formatMean } from '../wording/calls';
import { lineLabel } from '../wording/labels';
import type { Block } from '../wording/page';
import type { Column } from '../wording/table';

const NO_FIELDS = 'No GraphQL field was resolved in this run.';
const PER_OPERATION = 'Each row is for one run of its operation, without the fields within it.';

export function fieldBlocks(view: ProfileView, calls: FieldCall[]): Block[] {
  if (calls.length === 0) return [{ text: NO_FIELDS }];
  const hasQueries = calls.some(({ queries }) => queries);
  const figures = ['Resolutions', 'Bytes', 'Objects', ...(hasQueries ? ['Queries', 'Database'] : [])];
  const columns = [
    ...figures.map((heading): Column => ({ heading, kind: 'figure' })),
    ...['Field', 'Operation', 'Line'].map((heading): Column => ({ heading, kind: 'name' })),
  ];
  const rows = calls.map(({ field, unit, resolutions, bytes, objects, queries = 0, queryMs = 0 }) => {
    const frame = fieldFrames(view).get(field);
    return [
      ...[formatMean(resolutions), formatBytes(bytes), formatCount(objects)],
      ...(hasQueries ? [formatMean(queries), queries > 0 ? formatMs(queryMs) : '–'] : []),
      ...[field, unit.name, frame === undefined ? '' : lineLabel(view, frame)],
    ];
  });
  return [
    { columns, rows },
    { text: PER_OPERATION, tone: 'quiet' },
  ];
}

/** What a row of a report by field alone has beside its figures, for programs. */
export function fieldRecord(view: ProfileView, field: string | undefined) {
  const frame = view.profile.frames[fieldFrames(view).get(field ?? '') ?? -1];
  const operations = fieldCalls(view).filter((it) => it.field === field);
  return {
    ...(frame && { file: view.fileName(frame.file), line: frame.line }),
    operations: operations.map(({ unit, resolutions, objects, bytes, queries, queryMs }) => ({
      unit: unit.name,
      resolutionsPerCall: resolutions,
      objectsPerCall: objects,
      bytesPerCall: bytes,
      queriesPerCall: queries,
      queryMsPerCall: queryMs,
    })),
  };
}
