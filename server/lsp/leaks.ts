import { DiagnosticSeverity, Range, type Diagnostic } from 'vscode-languageserver';
import { leakDetails, leaksOf, leakText, type Leak, type Place } from '../analysis/leaks/leak';
import { printable } from '../base/text/escape';
import { splitLines } from '../model/source/source-text';
import type { FeatureContext } from './context';

function diagnosticOf(context: FeatureContext, leak: Leak): [string, Diagnostic] | undefined {
  const { files } = context.requireProfile().profile;
  const locate = ({ file, line }: Place) =>
    context.positionOf(
      files.findIndex(({ path }) => path === file),
      line,
    );
  const { uri } = locate(leak.place) ?? {};
  const document = uri ? context.measure(uri) : undefined;
  const now = document?.lines.follow(leak.place.line);
  // A line that has been edited may be the fix.
  if (!document || !now || now.stale) return undefined;

  const text = splitLines(document.text)[now.line - 1] ?? '';
  const range = Range.create(now.line - 1, Math.max(text.search(/\S/), 0), now.line - 1, text.trimEnd().length);
  const relatedInformation = leakDetails(leak).map(({ text, place }) => {
    const at = locate(place);
    const location = at ? { uri: at.uri, range: Range.create(at.line, 0, at.line, 0) } : { uri: document.uri, range };
    return { location, message: printable(text) };
  });
  const message = printable(leakText(leak));
  const severity = DiagnosticSeverity.Warning;
  return [document.uri, { range, severity, source: 'Heapline', code: 'leak', message, relatedInformation }];
}

export function register(context: FeatureContext): void {
  context.contributions.diagnostics.push(() => {
    const { current } = context.store;
    const byUri = new Map<string, Diagnostic[]>();
    for (const leak of current ? leaksOf(current.profile) : []) {
      const [uri, diagnostic] = diagnosticOf(context, leak) ?? [];
      if (uri && diagnostic) byUri.set(uri, [...(byUri.get(uri) ?? []), diagnostic]);
    }
    return byUri;
  });
}
