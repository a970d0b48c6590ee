import { annotate } from '../analysis/annotations/annotations';
import { lineTable } from '../model/query/lines';
import { splitLines } from '../model/source/source-text';
import { AnnotationsRequest, type Annotation } from '../protocol/annotations';
import type { FeatureContext, MeasuredDocument } from './context';
import { comparisonOf } from './state';

function annotationsOf(context: FeatureContext, document: MeasuredDocument | undefined): Annotation[] {
  const { enabled, thresholdPercent } = context.workspace.settings.annotations;
  if (!document || !enabled) return [];
  const options = {
    metric: context.metric,
    charge: context.charge,
    thresholdPercent,
    comparison: comparisonOf(context),
  };
  const annotated = annotate(document.current.view, document.file, document.lines, options);
  return annotated.map(({ line, text, heat, stale, change }) => ({ line, text, heat, stale, change }));
}

export function register(context: FeatureContext): void {
  // The one pass over a large profile belongs to opening it, and not to the first file that is looked at.
  context.onChange(() => {
    const { current } = context.store;
    if (current && !current.live) lineTable(current.view, context.charge);
  });

  context.onRequest(AnnotationsRequest, ({ uri }) => ({
    version: context.workspace.documents.get(uri)?.version,
    annotations: annotationsOf(context, context.measure(uri)),
  }));

  context.connection.languages.inlayHint.on(({ textDocument, range }) => {
    const document = context.measure(textDocument.uri);
    const lines = splitLines(document?.text ?? '');
    return annotationsOf(context, document)
      .filter(({ line }) => line >= range.start.line && line <= range.end.line)
      .map(({ line, text, change }) => ({
        position: { line, character: lines[line]!.length },
        label: change ? `${text} · ${change.text}` : text,
        paddingLeft: true,
      }));
  });
}
