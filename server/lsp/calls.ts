import type { CodeLens } from 'vscode-languageserver';
import { causedByLine, type Caused } from '../analysis/annotations/calls';
import { headlineWithShare, heatOf, isNotable, phrase, qualified } from '../analysis/wording/phrases';
import { escapeMarkdown, lensText } from '../base/text/escape';
import { valueOf } from '../model/profile/fields';
import { linesOf } from '../model/query/lines';
import { GO_TO_COMMAND, type CallAnnotation } from '../protocol/annotations';
import type { FeatureContext, MeasuredDocument } from './context';
import { placeOfLine } from './hotspots';
import { sourceLink } from './markdown';

const DWARFING_RATIO = 20;

/** Under the other charges, a line either has its calls already or is not meant to. */
export function showsCalls(context: FeatureContext, { current }: Pick<MeasuredDocument, 'current'>): boolean {
  return context.charge === 'own' && current.profile.run.granularity === 'line';
}

/** The lines whose calls allocate enough to be shown, 0-based and in order: the unchanged ones, or else the edited. */
export function callingLines(
  context: FeatureContext,
  document: MeasuredDocument,
  { stale = false } = {},
): (Caused & { line: number })[] {
  if (!showsCalls(context, document)) return [];
  const { profile, view } = document.current;
  const { metric } = context;
  const threshold = context.workspace.settings.annotations.thresholdPercent / 100;
  return [...causedByLine(view, document.file, metric)]
    .flatMap(([recorded, caused]) => {
      const now = document.lines.follow(recorded);
      const isShown =
        valueOf(caused.figures, metric) && isNotable(profile, caused.figures, view.totals, metric, threshold);
      return now?.stale === stale && isShown ? { ...caused, line: now.line - 1 } : [];
    })
    .sort((a, b) => a.line - b.line);
}

function textOf({ metric }: FeatureContext, { current: { profile } }: MeasuredDocument, { figures }: Caused): string {
  return qualified(profile, `↳ ${phrase(profile, metric, valueOf(figures, metric)!)} in calls`);
}

export function callAnnotations(context: FeatureContext, document: MeasuredDocument): CallAnnotation[] {
  const { metric } = context;
  const own = new Map(linesOf(document.current.view, document.file, 'own').map((it) => [it.line, it.figures]));
  return callingLines(context, document).map((call) => {
    const ownValue = valueOf(own.get(document.lines.origin(call.line + 1)!) ?? {}, metric) ?? 0;
    const dwarfsOwn = valueOf(call.figures, metric)! >= DWARFING_RATIO * ownValue;
    return { line: call.line, text: textOf(context, document, call), dwarfsOwn };
  });
}

export function hottestOf(context: FeatureContext, { hottestFrame }: Caused) {
  const { file, line } = context.requireProfile().profile.frames[hottestFrame]!;
  return placeOfLine(context, file, line);
}

/** Text after a line takes no click, so a lens leads on from each line whose calls are warm. */
function lensesOf(context: FeatureContext, document: MeasuredDocument): CodeLens[] {
  return callingLines(context, document).flatMap((call) => {
    const hottest = heatOf(call.figures, document.current.view.totals, context.metric) > 0 && hottestOf(context, call);
    if (!hottest) return [];
    const start = { line: call.line, character: 0 };
    // A lens would draw `$(name)` as an icon.
    const title = `${textOf(context, document, call)}, hottest at ${lensText(hottest.name)}`;
    return { range: { start, end: start }, command: { title, command: GO_TO_COMMAND, arguments: [hottest.position] } };
  });
}

function hoverOf(context: FeatureContext, document: MeasuredDocument, line: number): string | undefined {
  const call = callingLines(context, document).find((it) => it.line === line);
  if (!call) return undefined;
  const { profile, view } = document.current;
  const figures = qualified(profile, headlineWithShare(profile, call.figures, view.totals, context.metric, 2));
  const hottest = hottestOf(context, call);
  const link = hottest ? ` The hottest of them is ${sourceLink(hottest.name, hottest.position)}.` : '';
  return `↳ ${escapeMarkdown(figures)} in the lines of your code that this one calls.${link}`;
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri) => {
    const document = context.client.decorations && context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });
  context.contributions.hovers.push((uri, { line }) => {
    const document = context.measure(uri);
    return document && hoverOf(context, document, line);
  });
}
