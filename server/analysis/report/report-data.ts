import { fieldsOf, usualColumns, type Field } from '../../model/profile/fields';
import { unchargedOf } from '../../model/profile/malloc-section';
import type { Profile } from '../../model/profile/model';
import { callFigures, groupFigures } from '../../model/query/calls';
import { isDeep } from '../../model/query/method-calls';
import { peakOfRun, peakOfUnit } from '../../model/query/peaks';
import type { QueryRow } from '../../model/query/query';
import { within } from '../../model/query/scope';
import { gcSummary } from '../timeline/summary';
import { extraColumns, extraRecord } from './extra-columns';
import { fieldRecord } from './fields';
import { callColumns, callRecord, figureRecord, keyRecord, recordsAsCsv, trustRecord } from './records';
import type { Report } from './report';

function columnsOfCalls({ profile }: Report['view'], { by }: Report['request']) {
  return by.includes('unit') ? callColumns(profile) : [];
}

/** A unit that was never surveyed has no peak, which is not a peak of zero. */
function peakRecord(profile: Profile, row: QueryRow) {
  const peak = peakOfUnit(profile, row);
  return peak && { ...(peak.bytes === 0 && { peakBytes: null }), peakAtMostBytes: peak.ceilingBytes };
}

export function reportAsJson({ view, request, rows, rowCount, filteredTotals }: Report, fields?: Field[]): object {
  const { profile } = view;
  const shown = fields ?? fieldsOf(profile);
  const ofCalls = columnsOfCalls(view, request);
  const gc = gcSummary(profile);
  const scoped = within(view, request.where);
  const extras = extraColumns(scoped, request);
  return {
    ...trustRecord(view),
    warnings: profile.warnings.map(({ message }) => message),
    warningCodes: profile.warnings.map(({ code }) => code),
    run: profile.run,
    gc: gc && { share: gc.share, timeMs: gc.timeMs, minorCount: gc.minorCount, majorCount: gc.majorCount },
    malloc: unchargedOf(profile),
    charge: request.charge,
    totals: figureRecord(view.totals, shown),
    filteredTotals: filteredTotals && figureRecord(filteredTotals, shown),
    peakAtMostBytes: shown.includes('peakBytes') ? peakOfRun(profile)?.ceilingBytes : undefined,
    rowCount,
    rows: rows.map((row) => ({
      ...keyRecord(view, row, request.by),
      ...callRecord(callFigures(profile, row), ofCalls),
      ...groupFigures(profile, row),
      ...figureRecord(row.figures, shown),
      ...extraRecord(extras, row),
      ...(request.by.join() === 'field' && fieldRecord(scoped, row.field)),
      ...(request.by.includes('unit') && shown.includes('peakBytes') && peakRecord(profile, row)),
    })),
  };
}

/** CSV has no place for a footnote, so each row says how far to trust it. */
export function reportAsCsv(
  { view, request, rows, sort }: Report,
  fields = usualColumns(fieldsOf(view.profile), sort),
): string {
  const trust = trustRecord(view);
  const ofCalls = columnsOfCalls(view, request);
  // Other reports keep the columns that they were released with.
  const isExtended = request.by.includes('field') || isDeep(view.profile);
  const extras = isExtended ? extraColumns(within(view, request.where), request) : [];
  return recordsAsCsv(
    rows.map((row) => keyRecord(view, row, request.by)),
    rows.map((row) => ({
      ...callRecord(callFigures(view.profile, row), ofCalls),
      ...figureRecord(row.figures, fields),
      ...extraRecord(extras, row),
      ...trust,
    })),
    [...ofCalls, ...fields, ...extras.map(({ name }) => name), ...Object.keys(trust)],
  );
}
