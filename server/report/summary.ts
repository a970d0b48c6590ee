import picocolors from 'picocolors';
import type { Profile } from '../profile/model';
import { ProfileView } from '../query/view';
import { pageAsText } from './page';
import { headlineFields } from './phrases';
import { caveatBlocks, makeReport, rowBlocks, totalsBlocks } from './report';

const TOP_LINES = 5;

/** What `run` prints at the end: the totals, the top lines and the warnings. It ends with a newline. */
export function renderSummary(profile: Profile, { color }: { color: boolean }): string {
  const view = new ProfileView(profile);
  const report = makeReport(view, { by: ['line'], charge: 'own', top: TOP_LINES });
  const page = [[...totalsBlocks(view), ...rowBlocks(report, headlineFields(profile))]];
  // A line may ask much of malloc and make few objects.
  if (profile.rows.figures.mallocBytes && report.sort !== 'mallocBytes') {
    const byMalloc = makeReport(view, { ...report.request, sort: 'mallocBytes' });
    page.push(rowBlocks(byMalloc, ['mallocBytes', 'mallocCalls', 'mallocLiveBytes', 'mallocPeakBytes']));
  }
  page.at(-1)!.push(...caveatBlocks(profile));
  return pageAsText(page, picocolors.createColors(color));
}
