// The CodeLens above a GraphQL `field`: what it costs in one run of each operation.
import type { CodeLens } from 'vscode-languageserver';
import { formatMean, queriesText } from '../analysis/wording/calls';
import { groupBy } from '../base/group-by';
import { lensText } from '../base/text/escape';
import { formatCount } from '../base/text/numbers';
import { fieldCalls, fieldFrames, type FieldCall } from '../model/query/graphql-fields';
import { SHOW_UNIT_COMMAND } from '../protocol/tree';
import type { FeatureContext, MeasuredDocument } from './context';

const MOST_OPERATIONS = 2;

function titleOf({ unit, resolutions, objects, queries }: FieldCall): string {
  const times = `${formatMean(resolutions)} ${formatMean(resolutions) === '1' ? 'resolution' : 'resolutions'}`;
  const parts = [times, `${formatCount(objects)} objects`, queriesText({ queriesPerCall: queries })];
  return `${lensText(unit.name)}: ${parts.filter(Boolean).join(' · ')}`;
}

function lensesOf(context: FeatureContext, { current: { profile, view }, file, lines }: MeasuredDocument): CodeLens[] {
  const lineOf = ({ field }: FieldCall) => {
    const frame = profile.frames[fieldFrames(view).get(field) ?? -1];
    const now = frame?.file === file ? lines.follow(frame.line) : undefined;
    return now && !now.stale ? now.line - 1 : undefined;
  };
  return [...groupBy(fieldCalls(view), lineOf)].flatMap(([line, calls]) => {
    if (line === undefined) return [];
    const start = { line, character: 0 };
    return calls.slice(0, MOST_OPERATIONS).map((call) => {
      const command = context.client.decorations
        ? { command: SHOW_UNIT_COMMAND, arguments: [call.unit.name] }
        : { command: '' };
      return { range: { start, end: start }, command: { title: titleOf(call), ...command } };
    });
  });
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri) => {
    const document = context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });
}
