import type { CodeLens } from 'vscode-languageserver';
import { annotate, STALE_TEXT } from '../analysis/annotations/annotations';
import { ownCharges } from '../analysis/annotations/routes';
import { lineTable } from '../model/query/lines';
import { splitLines } from '../model/source/source-text';
import { AnnotationsRequest, type Annotation, type CallAnnotation } from '../protocol/annotations';
import { REVEAL_COMMAND, type RevealParams } from '../protocol/tree';
import { callAnnotations, callingLines, showsCalls } from './calls';
import type { FeatureContext, MeasuredDocument } from './context';

/** After a longer line, figures are out of sight in a window 1,280 pixels wide with its sidebar open. */
const LONGEST_LINE = 76;

function annotationsOf(context: FeatureContext, document: MeasuredDocument | undefined): Annotation[] {
  const { enabled, thresholdPercent } = context.workspace.settings.annotations;
  if (!document || !enabled) return [];
  const options = {
    metric: context.metric,
    charge: context.charge,
    thresholdPercent,
    comparison: context.session.comparison,
  };
  const annotated = annotate(document.current.view, document.file, document.lines, options);
  const own = annotated.map(({ line, text, heat, stale, change }): Annotation => ({ line, text, heat, stale, change }));
  const editedCallers = callingLines(context, document, { stale: true })
    .filter((call) => !own.some(({ line }) => line === call.line))
    .map(({ line }): Annotation => ({ line, text: STALE_TEXT, heat: 0, stale: true }));
  return [...own, ...editedCallers].sort((a, b) => a.line - b.line);
}

function callsOf(context: FeatureContext, document: MeasuredDocument | undefined): CallAnnotation[] {
  return document && context.workspace.settings.annotations.enabled ? callAnnotations(context, document) : [];
}

function inlineText({ text, change }: Annotation): string {
  return change ? `${change.text} · ${text}` : text;
}

/** A long line that is hot, or whose figures changed, has them above it as well. */
function lensesOf(context: FeatureContext, document: MeasuredDocument): CodeLens[] {
  const lines = splitLines(document.text);
  const isLong = (line: number) => lines[line]!.replaceAll('\t', '    ').length > LONGEST_LINE;
  return annotationsOf(context, document)
    .filter(({ line, heat, change }) => (heat >= 2 || change) && isLong(line))
    .map((annotation) => {
      const start = { line: annotation.line, character: 0 };
      const target: RevealParams = { uri: document.uri, line: annotation.line, groupBy: 'line' };
      const title = `This line: ${inlineText(annotation)}`;
      return { range: { start, end: start }, command: { title, command: REVEAL_COMMAND, arguments: [target] } };
    });
}

export function register(context: FeatureContext): void {
  // The one pass over a large profile belongs to opening it, and not to the first file that is looked at.
  context.onChange(() => {
    const { current } = context.session;
    if (!current || current.live) return;
    lineTable(current.view, context.charge);
    if (showsCalls(context, { current })) ownCharges(current.view);
  });

  context.onRequest(AnnotationsRequest, ({ uri }) => {
    const document = context.measure(uri);
    const { version } = context.workspace.documents.get(uri) ?? {};
    return { version, annotations: annotationsOf(context, document), calls: callsOf(context, document) };
  });

  context.contributions.codeLenses.push((uri) => {
    const document = context.client.decorations && context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });

  context.connection.languages.inlayHint.on(({ textDocument, range }) => {
    const document = context.measure(textDocument.uri);
    const lines = splitLines(document?.text ?? '');
    const own = annotationsOf(context, document).map((it) => ({ line: it.line, text: inlineText(it) }));
    return [...own, ...callsOf(context, document)]
      .filter(({ line }) => line >= range.start.line && line <= range.end.line)
      .map(({ line, text }) => ({
        position: { line, character: lines[line]!.length },
        label: text,
        paddingLeft: true,
      }));
  });
}
