import { changeText } from '../analysis/compare/change';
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
import { escapeMarkdown } from '../base/text/escape';
import { formatShare } from '../base/text/numbers';
import { isAdditive, valueOf, type Field } from '../model/profile/fields';
import type { Figures } from '../model/profile/metrics';
import { UNKNOWN_CLASS } from '../model/profile/model';
import { classDefinition } from '../model/query/class-definition';
import { placeOf } from '../model/query/keys';
import { linesOf } from '../model/query/lines';
import { Selection, type Part } from '../model/query/selection';
import { zerosLike } from '../model/query/tally';
import type { FeatureContext, MeasuredDocument } from './context';
import { hoverTable, sourceLink, tellingFields, wrappingName } from './markdown';
import { comparisonOf } from './state';

const MOST_CLASSES = 5;
const MOST_CALLS = 3;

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

/** The line's classes, the calls beneath it and its callers, in one table so that their figures line up. */
function breakdown(context: FeatureContext, document: MeasuredDocument, line: number, figures: Figures): string {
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
  const calleeLink = (frame: number) => {
    const place = placeOf(view, frame);
    const gem = profile.files[place.fileIndex]?.gem;
    return (
      sourceLink(place.method, context.positionOf(place.fileIndex, place.line)) +
      (gem ? ` in ${escapeMarkdown(gem)}` : '')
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
  const section = (title: string, parts: Part[], most: number, link: (key: number) => string) => {
    const rows = parts.slice(0, most).map((part) => [
      link(part.key),
      ...fields.map((field) => {
        const value = valueOf(part.figures, field);
        return value
          ? escapeMarkdown(field === 'bytes' ? formatValue(profile, field, value) : phrase(profile, field, value))
          : '';
      }),
    ]);
    const heading = `**${title}**${parts.length > most ? ` (top ${most} of ${parts.length})` : ''}`;
    return rows.length > 0 ? [[heading, ...fields.map(() => '')], ...rows] : [];
  };
  const hasClasses = profile.classes.some((name) => name !== UNKNOWN_CLASS);
  return hoverTable([
    ...section('Classes', hasClasses ? selection.byClass(metric) : [], MOST_CLASSES, classLink),
    ...section('Calls beneath', selection.callees().byPlace('method', metric), MOST_CALLS, calleeLink),
    ...section('Callers', selection.callers(charge === 'self').byPlace('line', metric), MOST_CALLS, callerLink),
  ]);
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
  const comparison = comparisonOf(context);
  const figures =
    linesOf(view, file, charge).find((measured) => measured.line === line)?.figures ?? zerosLike(view.totals);
  const before = comparison?.baselineLines(file, charge).get(line);

  // A hover on every line that made one object would bury the language's own hovers.
  const threshold = context.workspace.settings.annotations.thresholdPercent / 100;
  if (![figures, before].some((some) => some && isNotable(profile, some, view.totals, metric, threshold)))
    return undefined;
  if (lines.follow(line)?.stale)
    return 'Stale: this line changed since the run. Profile again to see what it allocates now.';

  const change =
    comparison &&
    changeText(comparison, { before: before ?? zerosLike(comparison.totals.before), after: figures }, metric);
  const was = comparison && before ? ` (was ${headline(comparison.before.profile, before, metric, 2)})` : '';
  return [
    ...figureParagraphs(document, figures, metric),
    change && escapeMarkdown(`Since the baseline: ${change}${was}`),
    ...[...caveats(profile), ...(comparison?.caveats() ?? [])].map((caveat) => `_${escapeMarkdown(caveat)}_`),
    breakdown(context, document, line, figures),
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
