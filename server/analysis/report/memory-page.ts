// `heapline memory`.
import { formatBytes, formatInteger, formatShare } from '../../base/text/numbers';
import { accountsOf, lastSample, programBytes, type ProcessAccount } from '../../model/profile/account-section';
import { placeOf } from '../../model/query/keys';
import { traitsOfCall, unitOfCall } from '../../model/query/peaks';
import type { ProfileView } from '../../model/query/view';
import { recordedOf } from '../../model/profile/units';
import type { Rerun } from '../../protocol/memory';
import type { MemoryFinding } from '../memory/finding';
import { memoryFindings } from '../memory/findings';
import * as words from '../memory/words';
import { failureNotice } from '../wording/failure';
import { processLabel } from '../wording/labels';
import type { Block, Page } from '../wording/page';
import { boundNotes } from '../wording/peaks';
import { textChart } from './memory-chart';
import { trustRecord } from './records';
import { caveatBlocks, noticeBlocks } from './report';

const MOST_PROCESSES = 4;

function partTable(account: ProcessAccount): Block {
  const last = lastSample(account);
  const largest = account.samples.reduce((most, it) => (programBytes(it) > programBytes(most) ? it : most), last);
  const samples = programBytes(largest) > 1.05 * programBytes(last) ? [last, largest] : [last];
  const amount = (bytes = 0) => (bytes < 0 ? '−' : '') + formatBytes(Math.abs(bytes));
  const shown = words.SHOWN_PARTS.filter((part) =>
    samples.some(({ parts }) => Math.abs(parts[part] ?? 0) >= words.LEAST_PART_BYTES),
  );
  return {
    columns: [
      ...['Last', 'Share', ...(samples.length > 1 ? ['When largest'] : [])].map((heading) => ({
        heading,
        kind: 'figure' as const,
      })),
      { heading: 'Part', kind: 'name', isProse: true },
    ],
    rows: shown.map((part) => {
      const { sign, label, meaning } = words.PART_WORDS[part];
      const share = formatShare(Math.max(last.parts[part] ?? 0, 0) / programBytes(last));
      return [
        amount(last.parts[part]),
        share,
        ...samples.slice(1).map(({ parts }) => amount(parts[part])),
        `${sign}  ${label}: ${meaning}`,
      ];
    }),
  };
}

/** `commandFor` gives what to type for a rerun, where one can be typed. */
export function memoryPage(view: ProfileView, top: number, commandFor: (rerun: Rerun) => string | undefined): Page {
  const { profile } = view;
  const [accounts, findings, calls] = [
    words.rankedAccounts(profile),
    memoryFindings(view),
    words.worstCallTable(profile, top),
  ];
  const findingBlocks = ({ text, remedy, rerun }: MemoryFinding, at: number): Block[] => {
    const command = rerun && commandFor(rerun);
    return [
      { text: `${at + 1}. ${text}`, tone: 'title' },
      { text: `   ${remedy}` },
      ...(command ? [{ text: `   ${command}`, tone: 'quiet' as const }] : []),
    ];
  };
  const shown = accounts.slice(0, top === 0 ? undefined : MOST_PROCESSES);
  const notes = [
    ...boundNotes(calls.rows.flat()),
    ...(shown.length < accounts.length
      ? [`The ${shown.length} largest of ${formatInteger(accounts.length)} processes; --top 0 shows all.`]
      : []),
    ...words.missingNotes(profile),
  ];
  return [
    noticeBlocks(failureNotice(profile.run)),
    findings.length > 0 ? findings.slice(0, top || undefined).flatMap(findingBlocks) : [{ text: words.NO_FINDINGS }],
    calls.rows.length > 0 ? [{ text: 'The worst calls', tone: 'title' }, calls] : [],
    ...shown.flatMap((account): Page => [
      [
        { text: processLabel(profile.processes[account.process]!), tone: 'title' },
        { text: words.processSummary(profile, account) },
        textChart(account),
      ],
      [partTable(account)],
    ]),
    [...notes.map((text): Block => ({ text, tone: 'quiet' })), ...caveatBlocks(profile)],
  ];
}

function findingRecord(view: ProfileView, { line, text, ...finding }: MemoryFinding) {
  const place = line && placeOf(view, line.frame);
  return {
    ...finding,
    message: text,
    ...(place && place.fileIndex >= 0 && { file: place.file, line: place.line || undefined }),
  };
}

export function memoryAsJson(view: ProfileView): object {
  const { profile } = view;
  return {
    ...trustRecord(view),
    warnings: [...profile.warnings.map(({ message }) => message), ...words.missingNotes(profile)],
    findings: memoryFindings(view).map((finding) => findingRecord(view, finding)),
    worstCalls: words.worstCallsOf(profile).map((call) => {
      const { format, isCold, outcome } = traitsOfCall(profile, call);
      const unit = recordedOf(profile.units![unitOfCall(profile, call)]!);
      return {
        ...{ unit: unit.name, unitKind: unit.kind, path: call.path, format, isCold, outcome },
        pid: profile.processes[call.process]!.pid,
        startedAt: new Date(call.startedMs).toISOString(),
        durationMs: call.durationMs,
        peakBytes: call.peakBytes || undefined,
        peakAtMostBytes: call.ceilingBytes,
        grownBytes: call.grownBytes,
      };
    }),
    processes: accountsOf(profile).map((account) => {
      const { pid, title, host } = profile.processes[account.process]!;
      const { residentBytes, parts } = lastSample(account);
      const { allocator, peakResidentBytes, privateBytes, copiedBytes, peakBytes, ceilingBytes } = account;
      return {
        ...{ pid, title, host, allocator, residentBytes, peakResidentBytes, privateBytes, copiedBytes, parts },
        peakBytes,
        peakAtMostBytes: ceilingBytes,
        samples: account.samples.map((it) => ({ timeMs: it.timeMs, residentBytes: it.residentBytes, parts: it.parts })),
      };
    }),
  };
}
