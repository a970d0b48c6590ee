// The CodeLens above an action, a job, a test or a task: what one call costs, with all that it causes.
import type { CodeLens } from 'vscode-languageserver';
import { offersDeeperLook } from '../analysis/advice/to-do-wording';
import { callText } from '../analysis/wording/calls';
import { qualified } from '../analysis/wording/phrases';
import { lensText } from '../base/text/escape';
import { formatMs } from '../base/text/numbers';
import { callTimes, unitCalls } from '../model/query/calls';
import { isDeep } from '../model/query/method-calls';
import { LOOK_DEEPER_COMMAND } from '../protocol/launch';
import { SHOW_UNIT_COMMAND } from '../protocol/tree';
import type { FeatureContext, MeasuredDocument } from './context';
import { unitChange } from './unit-change';

/** An inherited action, or a loop that defines tests, makes several units of one line. */
const MOST_ON_A_LINE = 2;

function lensesOf(context: FeatureContext, { current: { profile, view }, file, lines }: MeasuredDocument): CodeLens[] {
  const here = unitCalls(view.whole).flatMap((call) => {
    const frame = profile.frames[call.unit.frame ?? -1];
    const now = frame?.file === file ? lines.follow(frame.line) : undefined;
    return now ? [{ ...call, line: now.line - 1 }] : [];
  });
  return here.flatMap((call) => {
    const neighbours = here.filter(({ line }) => line === call.line);
    if (neighbours.indexOf(call) >= MOST_ON_A_LINE) return [];
    const name = neighbours.length > 1 ? `${lensText(call.unit.name)}: ` : '';
    const change = unitChange(context.session, call.unit);
    const ms = isDeep(profile) ? undefined : callTimes(call.unit)?.msPerCall;
    const time = ms === undefined ? '' : ` · ${formatMs(ms)} while profiled`;
    const title = name + (change && `${change} · `) + qualified(profile, callText(call) + time);
    const start = { line: call.line, character: 0 };
    const command = context.client.decorations
      ? { command: SHOW_UNIT_COMMAND, arguments: [call.unit.name] }
      : { command: '' };
    const deeper = { title: 'Look deeper', command: LOOK_DEEPER_COMMAND, arguments: [call.unit.name] };
    const offersMore =
      context.client.decorations && offersDeeperLook(profile) && neighbours.slice(0, MOST_ON_A_LINE).at(-1) === call;
    return [{ title, ...command }, ...(offersMore ? [deeper] : [])].map((it) => ({
      range: { start, end: start },
      command: it,
    }));
  });
}

export function register(context: FeatureContext): void {
  context.contributions.codeLenses.push((uri) => {
    const document = context.workspace.settings.codeLens.totals && context.measure(uri);
    return document ? lensesOf(context, document) : [];
  });
}
