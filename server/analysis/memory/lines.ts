import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import { lineLabel } from '../wording/labels';
import type { MemoryFinding } from './finding';

/** Some rows that are charged to one line. */
export interface LineShare {
  frame: number;
  bytes: number;
  rows: number[];
}

/** The lines of the rows for which `bytesOf` is not zero, the largest first. */
export function linesBy(view: ProfileView, bytesOf: (row: number) => number): LineShare[] {
  const [charged, { groupOf }] = [view.chargedFrames('own'), groupFrames(view, ['line'])];
  const lines = new Map<number, LineShare>();
  for (let row = 0; row < charged.length; row++) {
    const bytes = bytesOf(row);
    if (bytes === 0) continue;
    const group = groupOf[charged[row]! + 1]!;
    const line = lines.get(group) ?? lines.set(group, { frame: charged[row]!, bytes: 0, rows: [] }).get(group)!;
    line.bytes += bytes;
    line.rows.push(row);
  }
  return [...lines.values()].filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
}

/** Such as `, from export_job.rb:8`. It says so where the line has only a part of `allBytes`. */
export function originText(view: ProfileView, line: MemoryFinding['line'], allBytes: number): string {
  if (!line) return '';
  const share = line.bytes / allBytes;
  return `, ${share >= 0.9 ? '' : share > 0.5 ? 'most of it ' : 'the largest part '}from ${lineLabel(view, line.frame)}`;
}

/** Whether a row is work that no request, job or test did. */
export function isOutsideUnits({ profile: { contexts, rows } }: ProfileView, row: number): boolean {
  const context = contexts?.[rows.context![row]!];
  return context?.phase === 'work' && context.units.length === 0 && !context.withoutTest;
}
