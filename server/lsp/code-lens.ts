import type { CodeLens, Command } from 'vscode-languageserver';
import { causedByLine, causedByRange } from '../analysis/annotations/calls';
import { tellingFigures } from '../analysis/annotations/glance';
import { headlineWithShare, isNotable, phrase, qualified, weightField } from '../analysis/wording/phrases';
import { valueOf, type Field } from '../model/profile/fields';
import type { Figures } from '../model/profile/metrics';
import { linesOf, rangesOf } from '../model/query/lines';
import { joinFigures } from '../model/query/tally';
import type { ProfileView } from '../model/query/view';
import type { LineMap } from '../model/source/follow';
import type { Definition } from '../model/source/outline';
import { GO_TO_COMMAND } from '../protocol/annotations';
import { RUN_AGAIN_COMMAND } from '../protocol/launch';
import { REVEAL_COMMAND, type RevealParams } from '../protocol/tree';
import { hottestOf, showsCalls } from './calls';
import type { FeatureContext, MeasuredDocument } from './context';

/** Ruby is only a part of these, so Prism cannot read them. */
const TEMPLATE = /\.(erb|rhtml|haml|slim)$/;

/** Calls that add less than this to a definition's own figure are left to its lines. */
const LEAST_CALLS = 0.05;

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

/** A method is known by all that it causes, so that comes first. */
function totalsText(view: ProfileView, own: Figures, calls: Figures | undefined, metric: Field): string {
  const { profile, totals } = view;
  if (!calls) return headlineWithShare(profile, tellingFigures(view, own, metric), totals, metric);
  const all = headlineWithShare(profile, joinFigures([own, calls]), totals, metric, 2);
  return `${all} with its calls · ${phrase(profile, metric, valueOf(own, metric) ?? 0)} in its own lines`;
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
  const measured = linesOf(view, file, charge).map(({ line }) => line);
  const callingLines = showsCalls(context, document) ? [...causedByLine(view, file, metric).keys()] : [];
  // The lens of a request or job says what its method causes, views included.
  const actions = (profile.units ?? []).filter(({ kind }) => kind === 'request' || kind === 'job');
  const actionFrames = actions.map(({ frame = -1 }) => profile.frames[frame]).filter((frame) => frame?.file === file);
  const actionLines = new Set(actionFrames.map((frame) => frame!.line));
  const threshold = context.workspace.settings.annotations.thresholdPercent / 100;
  const isShown = (figures: Figures) => isNotable(profile, figures, view.totals, metric, threshold);

  return rangesOf(view, file, ranges, charge).flatMap((own, at) => {
    const [{ kind, firstLine, lastLine }, range] = [definitions[at]!, ranges[at]!];
    if (kind === 'method' && actionLines.has(range.firstLine)) return [];
    const caused = showsCalls(context, document) ? causedByRange(view, file, range, metric) : undefined;
    const weight = (figures: Figures) => valueOf(figures, weightField(metric)) ?? 0;
    const matters = caused && isShown(caused.figures) && weight(caused.figures) >= LEAST_CALLS * weight(own);
    const calls = matters ? caused : undefined;
    if (!calls && !isShown(own)) return [];
    const isEdited = [...measured, ...callingLines].some((line) => {
      if (line < range.firstLine || line > range.lastLine) return false;
      const now = lines.follow(line);
      return !now || now.stale || now.line < firstLine || now.line > lastLine;
    });
    const totals = qualified(profile, totalsText(view, own, calls?.figures, metric), true);
    const title = isEdited ? `stale: ${totals} before the edit` : totals;
    const start = { line: firstLine - 1, character: 0 };
    const lens = (command: Command) => ({ range: { start, end: start }, command });
    if (!context.client.decorations) return [lens({ title, command: '' })];

    const groupBy = kind === 'class' ? 'file' : 'method';
    const target: RevealParams = { uri, line: firstLine - 1, endLine: lastLine - 1, groupBy };
    // The sidebar has no row worth showing for a method that only calls others.
    const hottest = calls && !isShown(own) && hottestOf(context, calls);
    return [
      hottest
        ? lens({ title, command: GO_TO_COMMAND, arguments: [hottest.position] })
        : lens({ title, command: REVEAL_COMMAND, arguments: [target] }),
      ...(isEdited && kind === 'method' ? [lens({ title: 'Run again', command: RUN_AGAIN_COMMAND })] : []),
    ];
  });
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri) => {
    const document = context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });
}
