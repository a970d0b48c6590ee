import picocolors from 'picocolors';
import { foldLoading } from '../../model/profile/fold-loading';
import { NONE, type Profile } from '../../model/profile/model';
import { hasFailed, isLoadingError } from '../../model/profile/outcome';
import { withOwnCodeWarning } from '../../model/query/own-code';
import { within, workUnlessAsked } from '../../model/query/scope';
import { withShownUnits } from '../../model/query/shown-units';
import { ProfileView } from '../../model/query/view';
import { handOverTest } from '../../model/source/hand-overs';
import { supportsAdvice } from '../advice/advice';
import { leadingPeak, workFindings } from '../memory/findings';
import { rankedAccounts, sizeText } from '../memory/words';
import { failureNotice } from '../wording/failure';
import { pageAsText, type Block } from '../wording/page';
import { headlineFields } from '../wording/phrases';
import { caveatBlocks, developmentBlocks, makeReport, noticeBlocks, rowBlocks, totalsBlocks } from './report';
import { timeBlocks } from './units';

const TOP_LINES = 5;
const TOP_FINDINGS = 2;
const NOTABLE_PROCESS_BYTES = 100_000_000;
const NEVER_RESUMED =
  'The run started paused, and recorded nothing. Resume it with `heapline watch --send resume`, or Heapline.start in Ruby.';

/** The figures of such a run are the parser's or Bundler's, and would push Ruby's own message off the screen. */
function failedToLoad(profile: Profile): boolean {
  const { exception } = profile.run;
  return !!exception && !exception.test && hasFailed(profile) && isLoadingError(exception.cause ?? exception.class);
}

/** The size of the largest process and the first findings. A small process with no finding needs no word. */
function memoryBlocks(view: ProfileView, inEditor = false): Block[] {
  const [account] = rankedAccounts(view.profile);
  const findings = workFindings(view).slice(0, TOP_FINDINGS);
  if (!account || (findings.length === 0 && account.peakProgramBytes < NOTABLE_PROCESS_BYTES)) return [];
  const way = inEditor ? '"Heapline: Why is my process so big?"' : '`heapline memory`';
  return [
    { text: `Memory: ${sizeText(view.profile, account)}. See ${way}.` },
    ...findings.map(({ text, remedy }): Block => ({ text: `${text} ${remedy}`, tone: 'warm' })),
  ];
}

const adviceWay = (inEditor = false) =>
  `For what to change, and what each change is worth, see ${inEditor ? '"Heapline: What should I change?"' : '`heapline advise`'}.`;

/** What `run` prints at the end: the totals, the top lines and units, and the warnings. It ends with a newline. */
export function renderSummary(profile: Profile, { color, inEditor }: { color: boolean; inEditor?: boolean }): string {
  const colors = picocolors.createColors(color);
  if (failedToLoad(profile)) return pageAsText([noticeBlocks(failureNotice(profile.run))], colors);
  const options = { skipsPassThroughs: true, handsOver: handOverTest(profile) };
  const [shown, folded] = [withShownUnits(profile), foldLoading(profile)];
  const unfolded = new ProfileView(shown, options);
  const whole = folded === profile ? unfolded : new ProfileView(withShownUnits(folded), options);
  const view = within(whole, workUnlessAsked(profile));
  const sort = leadingPeak(unfolded) && 'peakBytes';
  const report = makeReport(view, { by: ['line'], charge: 'own', top: TOP_LINES, sort });
  const page = [[...totalsBlocks(view, { inEditor }), ...rowBlocks(report, headlineFields(profile, sort))]];
  if (profile.units?.length) {
    const units = makeReport(view, { ...report.request, by: ['unit'] }, sort ? undefined : 'bytesPerCall');
    const rows = units.rows.filter(({ unit }) => unit !== NONE);
    page.push(rowBlocks({ ...units, rows }, []), timeBlocks(view, rows));
  }
  // A line may ask much of malloc and make few objects.
  if (profile.rows.figures.mallocBytes && report.sort !== 'mallocBytes') {
    const byMalloc = makeReport(view, { ...report.request, sort: 'mallocBytes' });
    page.push(rowBlocks(byMalloc, ['mallocBytes', 'mallocCalls', 'mallocLiveBytes', 'mallocPeakBytes']));
  }
  page.push(memoryBlocks(unfolded, inEditor));
  if (profile.run.options?.paused && profile.rows.stack.length === 0) page[0]!.push({ text: NEVER_RESUMED });
  if (!hasFailed(profile) && supportsAdvice(profile)) page.push([{ text: adviceWay(inEditor) }]);
  page
    .findLast((blocks) => blocks.length > 0)!
    .push(...developmentBlocks(view), ...caveatBlocks(withOwnCodeWarning(profile)));
  return pageAsText(page, colors);
}
