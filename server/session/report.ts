// The rankings of one profile.
import { makeBeneathReport, type BeneathReport } from '../analysis/report/beneath-report';
import { makeReport, type Report } from '../analysis/report/report';
import { requireField, type Field } from '../model/profile/fields';
import type { CallField } from '../model/profile/units';
import type { Charge, Key } from '../model/profile/vocabulary';
import type { Condition } from '../model/query/filter';
import { isAboutContext, perCallView, within, workUnlessAsked } from '../model/query/scope';
import type { ProfileView } from '../model/query/view';
import type { LocalProfile } from '../model/source/local-profile';

export interface ReportRequest {
  by: Key[];
  charge: Charge;
  where?: Condition[];
  sort?: Field;
  /** Ranks units by a figure of one call instead. */
  callSort?: CallField;
  /** 0 is all. */
  top: number;
  /** Unless they ask otherwise, people see work without loading, and units by what one call costs. */
  isForPeople: boolean;
}

function viewFor({ view, profile }: LocalProfile, { by, where, isForPeople }: ReportRequest): ProfileView {
  if (!isForPeople) return view;
  const narrowed = within(view, by.includes('phase') ? where : workUnlessAsked(profile, where));
  return by.some((key) => isAboutContext({ key })) ? narrowed : perCallView(narrowed);
}

export function rank(local: LocalProfile, request: ReportRequest): Report {
  const { by, charge, where, sort, top } = request;
  const usual = !sort && request.isForPeople && by.includes('unit') ? 'bytesPerCall' : undefined;
  return makeReport(viewFor(local, request), { by, charge, where, sort, top }, request.callSort ?? usual);
}

/** The calls under a line, such as `app/user.rb:12`. */
export function rankBeneath(local: LocalProfile, line: string, request: ReportRequest): BeneathReport {
  const { charge, where, sort, top } = request;
  const view = viewFor(local, request);
  return makeBeneathReport(request.isForPeople ? view : within(view, where), { line, charge, where, sort, top });
}

/** The flame graph as a page that works offline: of all that passes the filters, or of what is beneath a line. */
export async function flamePage(
  local: LocalProfile,
  title: string,
  request: ReportRequest,
  line?: string,
): Promise<string> {
  const { charge, where, sort } = request;
  const { renderFlameHtml } = await import('../analysis/flame/html');
  return renderFlameHtml(viewFor(local, request), {
    field: sort && requireField(local.profile, sort),
    title,
    where: line === undefined ? where : [...(where ?? []), { key: 'line', value: line }],
    charge,
  });
}
