// The editor's page of memory.
import { printable } from '../../base/text/escape';
import { formatInteger } from '../../base/text/numbers';
import type { ProcessAccount } from '../../model/profile/account-section';
import type { Profile } from '../../model/profile/model';
import { outcomeOf } from '../../model/profile/outcome';
import type { ProfileView } from '../../model/query/view';
import type { FindingView, MemoryView, ProcessChart } from '../../protocol/memory';
import type { SourcePosition } from '../../protocol/tree';
import { lineLabel, processLabel } from '../wording/labels';
import { boundNotes } from '../wording/peaks';
import { caveats } from '../wording/phrases';
import type { MemoryFinding } from './finding';
import { memoryFindings } from './findings';
import * as words from './words';

const MOST = { charts: 8, calls: 10 };

type Locate = (frame: number) => SourcePosition | undefined;

function chartOf(profile: Profile, account: ProcessAccount): ProcessChart {
  const { samples } = account;
  return {
    label: printable(processLabel(profile.processes[account.process]!)),
    summary: words.processSummary(profile, account),
    seconds: samples.map(({ timeMs }) => timeMs / 1000),
    parts: words.SHOWN_PARTS.map((id) => {
      const { label, meaning } = words.PART_WORDS[id];
      return { id, label, meaning, bytes: samples.map(({ parts }) => parts[id] ?? 0) };
    }).filter(({ bytes }) => bytes.some((it) => Math.abs(it) >= words.LEAST_PART_BYTES)),
    privateBytes: account.privateBytes === undefined ? undefined : samples.map((it) => it.programPrivateBytes ?? 0),
  };
}

function findingView(
  view: ProfileView,
  { kind, text, remedy, line, rerun }: MemoryFinding,
  locate: Locate,
): FindingView {
  // A setting is judged by two runs that did all their work.
  const canRerun = rerun && (rerun.option || outcomeOf(view.profile.run) === 'finished');
  return {
    kind,
    text: printable(text),
    remedy: printable(remedy),
    place: line && { label: printable(lineLabel(view, line.frame)), position: locate(line.frame) },
    rerun: canRerun ? { ...rerun, title: words.rerunTitle(rerun) } : undefined,
  };
}

/** Undefined for a profile without an account of memory. */
export function memoryView({ whole }: ProfileView, locate: Locate): Omit<MemoryView, 'profileId'> | undefined {
  const { profile } = whole;
  const accounts = words.rankedAccounts(profile);
  if (accounts.length === 0) return undefined;
  const { columns, rows } = words.worstCallTable(profile, MOST.calls);
  const rest =
    accounts.length > MOST.charts
      ? [`The ${MOST.charts} largest of ${formatInteger(accounts.length)} processes are shown.`]
      : [];
  // An account leaves garbage out, so the warning about a running program does not concern it.
  const warnings = profile.warnings.filter(({ code }) => code !== 'still-running');
  return {
    findings: memoryFindings(whole).map((finding) => findingView(whole, finding, locate)),
    noFindings: words.NO_FINDINGS,
    charts: accounts.slice(0, MOST.charts).map((account) => chartOf(profile, account)),
    worstCalls: { headings: columns.map(({ heading }) => heading), rows: rows.map((cells) => cells.map(printable)) },
    notes: [
      ...boundNotes(rows.flat()),
      ...rest,
      ...words.missingNotes(profile),
      ...caveats({ ...profile, warnings }),
    ].map(printable),
  };
}
