import type { CodeLens } from 'vscode-languageserver';
import { headlineWithShare, isNotable, qualified } from '../analysis/wording/phrases';
import { linesOf, rangesOf } from '../model/query/lines';
import type { LineMap } from '../model/source/follow';
import type { Definition } from '../model/source/outline';
import { REVEAL_COMMAND, type RevealParams } from '../protocol/tree';
import type { FeatureContext, MeasuredDocument } from './context';

/** Ruby is only a part of these, so Prism cannot read them. */
const TEMPLATE = /\.(erb|rhtml|haml|slim)$/;

/** In the document as it is now. A profile by function has each function's figure on one line. */
async function definitionsOf(
  { uri, text, current, file, lines }: MeasuredDocument,
  context: FeatureContext,
): Promise<Definition[]> {
  const { runtime, granularity } = current.profile.run;
  if (runtime === 'ruby' && granularity === 'line')
    return TEMPLATE.test(uri) ? [] : (await import('../model/source/outline')).outline(text);
  return linesOf(current.view, file, context.charge).flatMap(({ line }) => {
    const now = lines.follow(line);
    return now ? [{ kind: 'method', firstLine: now.line, lastLine: now.line, depth: 0 }] : [];
  });
}

/** The recorded lines of a definition; none if its first line is new. */
function recordedRange(lines: LineMap, { firstLine, lastLine, depth }: Definition) {
  const first = lines.origin(firstLine);
  const last = first && Math.max(first, lines.origin(lastLine) ?? first);
  return { firstLine: first ?? 0, lastLine: last ?? -1, depth };
}

async function lensesOf(context: FeatureContext, document: MeasuredDocument): Promise<CodeLens[]> {
  const {
    uri,
    file,
    lines,
    current: { profile, view },
  } = document;
  const { metric, charge } = context;
  const definitions = await definitionsOf(document, context);
  const ranges = definitions.map((definition) => recordedRange(lines, definition));
  const measured = linesOf(view, file, charge);
  const threshold = context.workspace.settings.annotations.thresholdPercent / 100;

  return rangesOf(view, file, ranges, charge).flatMap((figures, at) => {
    if (!isNotable(profile, figures, view.totals, metric, threshold)) return [];
    const [{ kind, firstLine, lastLine }, range] = [definitions[at]!, ranges[at]!];
    const isEdited = measured.some(({ line }) => {
      if (line < range.firstLine || line > range.lastLine) return false;
      const now = lines.follow(line);
      return !now || now.stale || now.line < firstLine || now.line > lastLine;
    });
    const totals = qualified(profile, headlineWithShare(profile, figures, view.totals, metric), true);
    const title = isEdited ? `stale: ${totals} before the edit` : totals;
    const target: RevealParams = {
      uri,
      line: firstLine - 1,
      endLine: lastLine - 1,
      groupBy: kind === 'class' ? 'file' : 'method',
    };
    const start = { line: firstLine - 1, character: 0 };
    const command = context.client.decorations ? { command: REVEAL_COMMAND, arguments: [target] } : { command: '' };
    return [{ range: { start, end: start }, command: { title, ...command } }];
  });
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri) => {
    const document = context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });
}
