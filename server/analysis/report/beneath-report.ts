import { formatShare } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import {
  FIELDS,
  fieldsOf,
  isAdditive,
  leadingField,
  requireField,
  usualColumns,
  valueOf,
  type Field,
} from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { NONE } from '../../model/profile/model';
import type { Charge } from '../../model/profile/vocabulary';
import { frameFilter, matchingFiles, rowFilter, type Condition } from '../../model/query/filter';
import { nearMatches } from '../../model/query/near-matches';
import { isPlaceKey, placeOf } from '../../model/query/keys';
import { Selection } from '../../model/query/selection';
import { figuresOfRows } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { figureRecord, recordsAsCsv, trustRecord, type FlatRecord } from './records';
import { caveatBlocks, cutBlocks } from './report';
import { lineLabel } from '../wording/labels';
import { HEAT_TONES, type Page } from '../wording/page';
import { formatValue, headlineFields, headlineWithShare, heatOf, qualified, shareOf } from '../wording/phrases';
import type { Column } from '../wording/table';
import { beneath, notableParts, type Beneath, type Branch } from '../beneath/beneath';

export interface BeneathRequest {
  /** `FILE:LINE`, as for `--where line=`. */
  line: string;
  charge: Charge;
  /** On what was allocated, and not on where. */
  where?: Condition[];
  sort?: Field;
  top: number;
}

export interface BeneathReport extends Beneath {
  figures: Figures;
  view: ProfileView;
  request: BeneathRequest;
  /** The line, with its file's whole name. */
  place: string;
  sort: Field;
  branchCount: number;
}

/** The one file that `FILE:LINE` names. */
function fileOf(view: ProfileView, line: string): { file: number; lines: string } {
  const [, name, lines] = /^(.+):(\d+(?:-\d+)?)$/s.exec(line) ?? [];
  if (!name || !lines) throw new UserError(`"${line}" is not a line.`, 'Write FILE:LINE, such as app/user.rb:12.');
  const all = [...matchingFiles(view, name)];
  const own = all.filter((file) => view.isOwn(file));
  const [file, ...others] = own.length > 0 ? own : all;
  if (file === undefined) {
    throw new UserError(
      `The profile has no allocation in ${name}.`,
      nearMatches(view, [{ key: 'file', value: name }])[0] ?? '`heapline report --by file` lists its files.',
    );
  }
  if (others.length > 0) {
    const names = [file, ...others].slice(0, 3).map((it) => view.fileName(it));
    throw new UserError(`${name} fits several files, such as ${names.join(', ')}.`, 'Give more of its path.');
  }
  return { file, lines };
}

function rowTest({ profile }: ProfileView, where: Condition[]): (row: number) => boolean {
  const place = where.find(({ key }) => isPlaceKey(key));
  if (place) throw new UserError(`--beneath chooses the place, so --where ${place.key} cannot.`, 'Give one of them.');
  const { classes, processes } = rowFilter(profile, where);
  return (row) => classes[profile.rows.class[row]!]! && processes[profile.rows.process[row]!]!;
}

export function makeBeneathReport(view: ProfileView, request: BeneathRequest): BeneathReport {
  const { profile } = view;
  const sort = request.sort ? requireField(profile, request.sort) : leadingField(profile);
  const { file, lines } = fileOf(view, request.line);
  const isOnLine = frameFilter(view, [{ key: 'line', value: lines }])!;
  const selection = Selection.ofFrames(view, request.charge, (it) => profile.frames[it]?.file === file && isOnLine(it));
  const chosen = selection.where(rowTest(view, request.where ?? []));
  const found = beneath(view, chosen, sort);
  return {
    ...found,
    figures: figuresOfRows(profile.rows.figures, chosen.rows),
    view,
    request,
    sort,
    place: `${view.fileName(file)}:${lines}`,
    branchCount: found.branches.length,
    branches: found.branches.slice(0, request.top || undefined),
  };
}

function nameOf(view: ProfileView, { kind, name, frame }: Branch): string {
  if (kind === 'setting') return `${name} (development setting)`;
  const { gem, own, fileIndex } = placeOf(view, frame);
  if (fileIndex === NONE) return name;
  return `${name} (${own || gem.startsWith('(') ? lineLabel(view, frame).replace(/:\d+$/, '') : gem})`;
}

export function beneathPage(report: BeneathReport, wanted?: Field[]): Page {
  const { view, place, sort, figures, branches, notes } = report;
  const { profile } = view;
  if (branches.length === 0)
    return [[{ text: `Nothing was allocated on or beneath ${place}.` }], caveatBlocks(profile)];
  const fields = wanted ?? headlineFields(profile, sort);
  const hasShare = (field: Field) => field === sort && isAdditive(sort);
  const rows = branches.flatMap((branch) => [
    { branch, mark: '' },
    ...notableParts(branch, figures, sort).map((part) => ({ branch: part, mark: '· ' })),
  ]);
  const headings = fields.flatMap((field) => [FIELDS[field].heading, ...(hasShare(field) ? ['Share'] : [])]);
  const title = `Beneath ${place}: ${headlineWithShare(profile, figures, view.totals, sort)}`;
  return [
    [{ text: qualified(profile, title), tone: 'title' }],
    [
      {
        columns: [
          ...headings.map((heading): Column => ({ heading, kind: 'figure' })),
          { heading: 'Call', kind: 'name' },
        ],
        rows: rows.map(({ branch, mark }) => [
          ...fields.flatMap((field) => [
            formatValue(profile, field, valueOf(branch.figures, field)),
            ...(hasShare(field) ? [formatShare(shareOf(branch.figures, figures, field) ?? 0)] : []),
          ]),
          (mark && '  ') + mark + nameOf(view, branch),
        ]),
        tones: rows.map(({ branch, mark }) => (mark ? 'quiet' : HEAT_TONES[heatOf(branch.figures, figures, sort)])),
      },
    ],
    [
      ...cutBlocks(branches.length, report.branchCount),
      ...notes.map((text) => ({ text, tone: 'warm' as const })),
      ...caveatBlocks(profile),
    ],
  ];
}

function branchRecord(view: ProfileView, { kind, name, frame }: Branch): FlatRecord {
  const { file, gem, own, fileIndex } = placeOf(view, frame);
  return fileIndex === NONE ? { name, kind, file: null, gem: null, own: false } : { name, kind, file, gem, own };
}

export function beneathAsJson(report: BeneathReport, fields = fieldsOf(report.view.profile)): object {
  const { view, place, request, figures, branches, branchCount, notes } = report;
  const record = (branch: Branch) => ({ ...branchRecord(view, branch), ...figureRecord(branch.figures, fields) });
  return {
    ...trustRecord(view),
    warnings: view.profile.warnings.map(({ message }) => message),
    beneath: place,
    charge: request.charge,
    totals: figureRecord(view.totals, fields),
    filteredTotals: figureRecord(figures, fields),
    notes,
    rowCount: branchCount,
    rows: branches.map((branch) => ({ ...record(branch), parts: branch.parts.map(record) })),
  };
}

/** A row for each part of each call, so that a column adds up to the line. */
export function beneathAsCsv(
  { view, branches, sort }: BeneathReport,
  fields = usualColumns(fieldsOf(view.profile), sort),
): string {
  const trust = trustRecord(view);
  const rows = branches.flatMap((call) =>
    (call.parts.length > 0 ? call.parts : [call]).map((part) => ({ call, part })),
  );
  return recordsAsCsv(
    rows.map(({ call, part }) => ({ ...branchRecord(view, call), part: part === call ? null : part.name })),
    rows.map(({ part }) => ({ ...figureRecord(part.figures, fields), ...trust })),
    [...fields, ...Object.keys(trust)],
  );
}
