import { beneath, notableParts, type Branch } from '../analysis/beneath/beneath';
import { changeText } from '../analysis/compare/change';
import { queriesText } from '../analysis/wording/calls';
import { lineLabel, shortFileName } from '../analysis/wording/labels';
import {
  caveats,
  formatValue,
  headline,
  headlineFields,
  isNotable,
  phrase,
  shareOf,
} from '../analysis/wording/phrases';
import { peakNotes } from '../analysis/wording/peaks';
import { slotNotes, slotSizedAmong } from '../analysis/wording/slot-sizes';
import { escapeMarkdown } from '../base/text/escape';
import { formatMs, formatShare } from '../base/text/numbers';
import { isAdditive, valueOf, type Field } from '../model/profile/fields';
import type { Figures } from '../model/profile/metrics';
import { NONE, UNKNOWN_CLASS } from '../model/profile/model';
import type { Charge } from '../model/profile/vocabulary';
import { classDefinition } from '../model/query/class-definition';
import { eventSums } from '../model/query/event-sums';
import { placeOf } from '../model/query/keys';
import { linesOf } from '../model/query/lines';
import type { Ranking } from '../model/query/ranking';
import { Selection } from '../model/query/selection';
import { zerosLike } from '../model/query/tally';
import type { FeatureContext, MeasuredDocument } from './context';
import { hoverTable, sourceLink, tellingFields, wrappingName } from './markdown';

const MOST_CLASSES = 5;
const MOST_CALLS = 3;
const MOST_PARTS = 4;

/** Every figure: a paragraph for the objects, and one for malloc, since the two overlap and must not be added. */
function figureParagraphs({ current: { profile, view } }: MeasuredDocument, figures: Figures, lead: Field): string[] {
  const fields = tellingFields(profile, figures).filter((field) => valueOf(figures, field) !== undefined);
  const describe = (field: Field) => {
    const text = escapeMarkdown(phrase(profile, field, valueOf(figures, field)!));
    const share = headlineFields(profile, lead).includes(field) && shareOf(figures, view.totals, field);
    return (field === lead ? `**${text}**` : text) + (share ? ` (${escapeMarkdown(formatShare(share))} of all)` : '');
  };
  return [false, true].map((ofMalloc) => {
    const family = fields.filter((field) => field.startsWith('malloc') === ofMalloc);
    const [mean, most] = family
      .filter((field) => !isAdditive(field))
      .map((field) => formatValue(profile, field, valueOf(figures, field)));
    const age = most && escapeMarkdown(`${ofMalloc ? 'Lifespan' : 'Age'}: ${mean} on average, ${most} at most`);
    return [family.filter(isAdditive).map(describe).join(' · '), age].filter(Boolean).join('  \n');
  });
}

/** The line's queries that reached the database, and their time. */
function databaseText({ current: { profile, view }, file }: MeasuredDocument, line: number, charge: Charge): string {
  const frames = (frame: number) => profile.frames[frame]?.file === file && profile.frames[frame].line === line;
  const { count = 0, amount = 0 } =
    eventSums(view, { by: [], charge, frames }, 'query-time')?.({ frame: NONE }).all ?? {};
  if (count === 0) return '';
  return escapeMarkdown(
    `${queriesText({ queriesPerCall: count })} · ${formatMs(amount / 1000)} in the database, while profiled`,
  );
}

/** The line's classes, the calls beneath it and its callers, in one table so that their figures line up. */
function breakdown(context: FeatureContext, document: MeasuredDocument, line: number, figures: Figures): string[] {
  const { profile, view } = document.current;
  const { metric, charge } = context;
  const isHere = (frame: number) =>
    profile.frames[frame]?.file === document.file && profile.frames[frame].line === line;
  const selection = Selection.ofFrames(view, charge, isHere);

  // A core class has no definition to go to, but the line that made its objects is worth a look.
  const classLink = (klass: number) => {
    const name = profile.classes[klass]!;
    const definition = classDefinition(view, name);
    const { file, line } = definition ?? profile.frames[selection.birthplaceOf(klass, metric)]!;
    return sourceLink(name, context.positionOf(file, definition?.firstLine || line));
  };
  const calleeLink = ({ kind, name, frame }: Branch) => {
    if (kind !== 'call') return escapeMarkdown(kind === 'setting' ? `${name} (development setting)` : name);
    const place = placeOf(view, frame);
    const gem = profile.files[place.fileIndex]?.gem;
    return (
      sourceLink(name, context.positionOf(place.fileIndex, place.line)) + (gem ? ` in ${escapeMarkdown(gem)}` : '')
    );
  };
  const callerLink = (frame: number) => {
    const { fileIndex, line, method } = placeOf(view, frame);
    const position = context.positionOf(fileIndex, line);
    const where = position ? `${shortFileName(view, fileIndex)}:${position.line + 1}` : lineLabel(view, frame);
    return `${sourceLink(where, position)} in ${wrappingName(method)}`;
  };

  const shown = headlineFields(profile, metric).filter((field) => valueOf(figures, field));
  const fields = [...shown.slice(0, 2), ...shown.slice(2).filter((field) => field === 'mallocBytes')];
  const row = (name: string, some: Figures) => [
    name,
    ...fields.map((field) => {
      const value = valueOf(some, field);
      if (!value) return '';
      return escapeMarkdown(field === 'bytes' ? formatValue(profile, field, value) : phrase(profile, field, value));
    }),
  ];
  const section = <T>(title: string, { top, count }: Ranking<T>, most: number, rowsOf: (item: T) => string[][]) => {
    const heading = `**${title}**${count > most ? ` (top ${most} of ${count})` : ''}`;
    return count > 0 ? [[heading, ...fields.map(() => '')], ...top.slice(0, most).flatMap(rowsOf)] : [];
  };

  // One more, since the line itself may be among the largest.
  const below = beneath(view, selection, metric, MOST_CALLS + 1);
  const calls = { top: below.branches.filter(({ kind }) => kind !== 'line'), count: below.callCount };
  const callRows = (call: Branch) => [
    row(calleeLink(call), call.figures),
    ...notableParts(call, figures, metric)
      .slice(0, MOST_PARTS)
      .map((part) => row(`&nbsp;&nbsp;· ${calleeLink(part)}`, part.figures)),
  ];
  const classes = profile.classes.some((name) => name !== UNKNOWN_CLASS)
    ? selection.byClass(metric)
    : { top: [], count: 0 };
  const callers = selection.callers(charge === 'self').byLine(metric, MOST_CALLS);
  const counts = classes.top.map((it) => ({ name: profile.classes[it.key]!, objects: it.figures.objects ?? 0 }));
  return [
    ...[
      ...slotNotes(slotSizedAmong(profile, counts, figures.objects), profile),
      ...(metric === 'peakBytes' ? peakNotes(view) : []),
      ...below.notes,
    ].map((note) => `_${escapeMarkdown(note)}_`),
    hoverTable([
      ...section('Classes', classes, MOST_CLASSES, (it) => [row(classLink(it.key), it.figures)]),
      ...section('Calls beneath', calls, MOST_CALLS, callRows),
      ...section('Callers', callers, MOST_CALLS, (it) => [row(callerLink(it.key), it.figures)]),
    ]),
  ];
}

function hoverOf(context: FeatureContext, document: MeasuredDocument, presentLine: number): string | undefined {
  const {
    file,
    lines,
    current: { profile, view },
  } = document;
  const { metric, charge } = context;
  const line = lines.origin(presentLine);
  if (line === undefined) return undefined;
  const comparison = context.session.comparison;
  const figures =
    linesOf(view, file, charge).find((measured) => measured.line === line)?.figures ?? zerosLike(view.totals);
  const before = comparison?.baselineLines(file, charge).get(line);
  const compared = comparison?.laterLines(file, charge).get(line);

  // A hover on every line that made one object would bury the language's own hovers.
  const threshold = context.workspace.settings.annotations.thresholdPercent / 100;
  if (![figures, before].some((some) => some && isNotable(profile, some, view.totals, metric, threshold)))
    return undefined;
  if (lines.follow(line)?.stale)
    return 'Stale: this line changed since the run. Profile again to see what it allocates now.';

  // A line that ran only in calls which are not compared has no figures on either side.
  const change =
    comparison &&
    (before ?? compared) &&
    changeText(
      comparison,
      { before: before ?? zerosLike(comparison.totals.before), after: compared ?? zerosLike(view.totals) },
      metric,
    );
  const was = comparison && before ? ` (was ${headline(comparison.before.profile, before, metric, 2)})` : '';
  return [
    ...figureParagraphs(document, figures, metric),
    databaseText(document, line, charge),
    change && escapeMarkdown(`Since the baseline: ${change}${was}`),
    ...[...caveats(profile), ...(comparison?.caveats() ?? [])].map((caveat) => `_${escapeMarkdown(caveat)}_`),
    ...breakdown(context, document, line, figures),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function register(context: FeatureContext): void {
  context.contributions.hovers.push((uri, { line }) => {
    const document = context.measure(uri);
    return document && hoverOf(context, document, line + 1);
  });
}
