// After a deeper look: how often each own method was called, in a CodeLens above its `def` and in that line's hover.
import type { CodeLens } from 'vscode-languageserver';
import { methodCallsText, repeatSentences } from '../analysis/wording/method-calls';
import { escapeMarkdown } from '../base/text/escape';
import { isTemplate } from '../model/query/keys';
import { eventsByMethod, totalOf, type MethodEvents } from '../model/query/method-calls';
import type { FeatureContext, MeasuredDocument } from './context';

/** The watched methods of a document that are worth a word, each with its present 0-based line. */
function methodsIn(context: FeatureContext, { current: { profile, view }, file, lines }: MeasuredDocument) {
  const leastObjects = ((view.totals.objects ?? 0) * context.workspace.settings.annotations.thresholdPercent) / 100;
  return [...eventsByMethod(view).values()].flatMap((events): { events: MethodEvents; line: number }[] => {
    const frame = profile.frames[events.frame]!;
    if (frame.file !== file || isTemplate(profile, events.frame) || events.calls.length === 0) return [];
    const now = lines.follow(frame.firstLine);
    return now && !now.stale && totalOf(events.calls, 'amount') >= leastObjects ? [{ events, line: now.line - 1 }] : [];
  });
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri): CodeLens[] => {
    const document = context.workspace.settings.codeLens.totals && context.measure(uri);
    return (document ? methodsIn(context, document) : []).map(({ events, line }) => {
      const start = { line, character: 0 };
      return { range: { start, end: start }, command: { title: methodCallsText(events), command: '' } };
    });
  });
  context.contributions.hovers.push((uri, position) => {
    const document = context.measure(uri);
    const found = document && methodsIn(context, document).find(({ line }) => line === position.line);
    if (!found) return undefined;
    const repeats = repeatSentences(document.current.view, found.events);
    return [`**${escapeMarkdown(methodCallsText(found.events))}**`, escapeMarkdown(repeats)]
      .filter(Boolean)
      .join('\n\n');
  });
}
