import { CodeActionKind, DiagnosticSeverity, Range, type Command, type Diagnostic } from 'vscode-languageserver';
import { growthText, leakDetails, leaksOf, leakText, type Leak, type Place } from '../analysis/leaks/leak';
import { lensText, printable } from '../base/text/escape';
import { splitLines } from '../model/source/source-text';
import { lineOfLatest } from '../model/source/versions';
import { WHY_RETAINED_COMMAND, type RetentionParams } from '../protocol/heap';
import { LeaksRequest, type LeakNotice } from '../protocol/leaks';
import type { FeatureContext } from './context';

const WHY = 'Why is this retained?';

/** A leak on a line that is still as it was. */
interface PlacedLeak {
  leak: Leak;
  uri: string;
  range: Range;
}

function recordedPlace(context: FeatureContext, { file: path, line }: Place): [file: number, line: number] {
  const { files } = context.requireProfile().profile;
  const file = files.findIndex((it) => it.path === path);
  return [file, files[file] ? lineOfLatest(files[file], line) : line];
}

function leaksOnShow({ session }: FeatureContext): Leak[] {
  return session.current ? leaksOf(session.current.profile) : [];
}

function placed(context: FeatureContext, leak: Leak): PlacedLeak | undefined {
  const [file, line] = recordedPlace(context, leak.place);
  const { uri } = context.positionOf(file, line) ?? {};
  const document = uri ? context.measure(uri) : undefined;
  const now = document?.lines.follow(line);
  // A line that has been edited may be the fix.
  if (!document || !now || now.stale) return undefined;
  const text = splitLines(document.text)[now.line - 1] ?? '';
  const range = Range.create(now.line - 1, Math.max(text.search(/\S/), 0), now.line - 1, text.trimEnd().length);
  return { leak, uri: document.uri, range };
}

function placedIn(context: FeatureContext, uri: string): PlacedLeak[] {
  const leaks = leaksOnShow(context);
  const file = leaks.length > 0 ? context.measure(uri)?.file : undefined;
  return leaks.flatMap((leak) => (recordedPlace(context, leak.place)[0] === file && placed(context, leak)) || []);
}

function subjectOf(context: FeatureContext, { place, isSpread, classes }: Leak): RetentionParams['subject'] {
  return isSpread ? { class: classes[0] } : { file: place.file, line: recordedPlace(context, place)[1] };
}

function whyCommand(context: FeatureContext, leak: Leak): Command {
  const params: RetentionParams = { subject: subjectOf(context, leak) };
  return { title: WHY, command: WHY_RETAINED_COMMAND, arguments: [params] };
}

function diagnosticOf(context: FeatureContext, { leak, uri, range }: PlacedLeak): Diagnostic {
  const relatedInformation = leakDetails(leak).map(({ text, place }) => {
    const at = context.positionOf(...recordedPlace(context, place));
    const location = at ? { uri: at.uri, range: Range.create(at.line, 0, at.line, 0) } : { uri, range };
    return { location, message: printable(text) };
  });
  const message = printable(leakText(leak));
  const severity = DiagnosticSeverity.Warning;
  return { range, severity, source: 'Heapline', code: 'leak', message, relatedInformation };
}

function noticeOf(context: FeatureContext, leak: Leak): LeakNotice {
  return {
    label: printable(leak.place.label),
    growth: printable(growthText(leak)),
    text: printable(leakText(leak)),
    position: context.positionOf(...recordedPlace(context, leak.place)),
    subject: subjectOf(context, leak),
  };
}

export function register(context: FeatureContext): void {
  context.onRequest(LeaksRequest, () => leaksOnShow(context).map((leak) => noticeOf(context, leak)));

  context.contributions.diagnostics.push(() => {
    const byUri = new Map<string, Diagnostic[]>();
    for (const found of leaksOnShow(context).flatMap((leak) => placed(context, leak) ?? []))
      byUri.set(found.uri, [...(byUri.get(found.uri) ?? []), diagnosticOf(context, found)]);
    return byUri;
  });

  context.contributions.codeLenses.push((uri) =>
    placedIn(context, uri).map(({ leak, range }) => {
      // A lens draws `$(name)` as an icon.
      const title = `Possible leak: ${lensText(growthText(leak))}`;
      const command = context.client.decorations
        ? { ...whyCommand(context, leak), title: `$(warning)\u00a0${title}. ${WHY}` }
        : { title, command: '' };
      return { range, command };
    }),
  );

  context.contributions.codeActions.push(({ textDocument: { uri }, range: { start } }) =>
    (context.client.decorations ? placedIn(context, uri) : [])
      .filter(({ range }) => range.start.line === start.line)
      .map(({ leak }) => ({ title: WHY, kind: CodeActionKind.QuickFix, command: whyCommand(context, leak) })),
  );
}

/** Whether a line has the action that `register` offers beside a leak. */
export function hasLeakAt(context: FeatureContext, uri: string, line: number): boolean {
  return placedIn(context, uri).some(({ range }) => range.start.line === line);
}
