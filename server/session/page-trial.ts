// Tries a fix on a running server: loads a page's last GET before and after the edit, and compares the two.
import { setTimeout as delay } from 'node:timers/promises';
import type { Advice } from '../analysis/advice/advice';
import { movementsBetween, type AddedCall } from '../analysis/compare/added-call';
import { CLOCK_TICK_MS, compareOutput } from '../analysis/compare/output';
import { timeChange, timeChangeText, timingOf } from '../analysis/compare/time-change';
import { kindOf } from '../analysis/compare/verdict';
import { movementsText } from '../analysis/compare/verdict-words';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import { isWarm, versionOf } from '../model/profile/call-groups';
import { recordedOf } from '../model/profile/units';
import { isDeep } from '../model/query/method-calls';
import type { FixOutcome, TriedFix } from '../protocol/fix';
import type { Page } from '../record/live/last-gets';
import { saveOrRefuse, type Edits, type EditingHost } from './fix-edits';
import { concludeTrial, outcomeOfMovements, type Measured } from './fix-outcome';
import type { LivePage, MeasuredLoad } from './live-page';
import type { Session } from './session';

/** On each side of the edit. A load does not count while the page is cold, or if other requests for it come between. */
const MOST_LOADS = 10;
/** A server that watches its files notices an edit a moment later. */
const RELOAD_WAIT_MS = 200;

export interface PageTrial {
  path: string;
  edits: Edits;
  page: Page;
}

type Sample = MeasuredLoad & { call: AddedCall };

/** A trial on the page that pays most for what the advice is about. There is none unless a GET of it is at hand. */
export function planPageTrial(session: Session, path: string, advice: Advice): PageTrial | undefined {
  const { current, runs } = session;
  const unit = current?.view.profile.units?.find(
    ({ kind, name }) => kind === 'request' && name === advice.perCall?.unit,
  );
  const [typical] = unit?.shown?.typical ?? [];
  // The difference of two readings of a run has no peak.
  if (!unit || !typical || !advice.fix || advice.lowersOnlyPeak) return undefined;
  const page = { name: recordedOf(unit).name, status: typical.traits.status, format: typical.traits.format };
  return runs.hasLastGet(current!.id, page) ? { path, edits: advice.fix.edits, page } : undefined;
}

/** Of two calls, the one that paid less for what happens now and then, such as renewing a session. */
const leaner = ([a, b]: Sample[]) => (b!.call.figures.objects < a!.call.figures.objects ? b! : a!).call;

async function sampleBefore(live: LivePage): Promise<[Sample, Sample]> {
  const refuse = (cause: string, remedy: string) =>
    new UserError(printable(`Nothing was edited, since GET ${live.target} ${cause}.`), remedy);
  let first: Sample | undefined;
  for (let loads = 0; loads < MOST_LOADS; loads++) {
    const { call, ...response } = await live.load();
    // A page that the browser had cached was answered with 304, and is now sent whole.
    if (response.status >= (live.page.status === 2 ? 300 : 400))
      throw refuse(`now answers ${response.status}`, 'Load the page in your browser, and try again.');
    if (!call || !isWarm(call.group)) continue;
    if (first && versionOf(first.call.group) === versionOf(call.group)) return [first, { ...response, call }];
    first = { ...response, call };
    await delay(CLOCK_TICK_MS);
  }
  throw refuse(
    'was not recorded warm and by itself',
    'Resume recording if it is paused, and stop other traffic to it.',
  );
}

/** Empty where the page could not be timed on both sides. */
async function timeText(session: Session, live: LivePage, status: number, beforeMs?: number[]): Promise<string> {
  const afterMs = beforeMs && (await live.time(status));
  const change = beforeMs && afterMs && timeChange({ before: timingOf(beforeMs), after: timingOf(afterMs) });
  if (!change) return '';
  const slowed = isDeep(session.requireProfile().profile) ? ', but slowed by the deeper look' : '';
  return ` Its time with recording paused${slowed}: ${timeChangeText(change)}.`;
}

async function measureAfter(
  session: Session,
  live: LivePage,
  before: [Sample, Sample],
  beforeMs?: number[],
): Promise<Measured> {
  const [{ status, call: earlier }] = before;
  const samples: Sample[] = [];
  let hasOldCode = false;
  for (let loads = 0; loads < MOST_LOADS && samples.length < 2; loads++) {
    const { call, ...response } = await live.load();
    if (response.status !== status)
      return {
        verdict: 'failed',
        text: `With the fix, GET ${live.target} answers ${response.status}, and not ${status}.`,
      };
    hasOldCode = call !== undefined && versionOf(call.group) <= versionOf(earlier.group);
    if (hasOldCode) await delay(RELOAD_WAIT_MS);
    else if (call && isWarm(call.group)) samples.push({ ...response, call });
  }
  if (samples.length < 2) {
    const cause = hasOldCode
      ? 'The page does not run the edited file, or the server has not loaded it again. Restart the server'
      : 'The page was not recorded warm and by itself';
    return { verdict: 'unknown', text: `The fix was not measured. ${cause}.` };
  }
  const movements = movementsBetween({ before: leaner(before), after: leaner(samples) });
  const [verdict, opening] = outcomeOfMovements(kindOf(movements), movements);
  const figures = movementsText(movements);
  const output = compareOutput([before[0].output, before[1].output], samples[0]!.output);
  if (output.kind === 'changed') session.noteOtherOutput(versionOf(samples[0]!.call.group));
  const time = output.kind === 'changed' ? '' : await timeText(session, live, status, beforeMs);
  return { verdict, text: `${opening}${figures && `: ${figures}`} in GET ${live.target}.${time}`, output };
}

/** Once the file is edited, whatever goes wrong must still lead to the offer to undo it. */
function asOutcome(error: unknown): FixOutcome {
  if (error instanceof UserError) return { verdict: 'unknown', text: `The fix was not measured. ${error.message}` };
  throw error;
}

export async function tryFixOnPage(
  session: Session,
  { path, edits, page }: PageTrial,
  host: EditingHost,
): Promise<TriedFix> {
  const live = session.runs.livePage(page);
  try {
    await saveOrRefuse(host, path, []);
    host.onProgress?.(printable(`Loading ${live.target} without the fix`));
    const before = await sampleBefore(live);
    const beforeMs = await live.time(before[0].status);
    const edited = await saveOrRefuse(host, path, edits);
    host.onProgress?.(printable(`Loading ${live.target} with the fix`));
    return concludeTrial(await measureAfter(session, live, before, beforeMs).catch(asOutcome), 'response', {
      ...edited,
      path,
    });
  } finally {
    live.dispose();
  }
}
