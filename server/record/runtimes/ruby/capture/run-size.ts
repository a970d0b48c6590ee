import { sum } from '../../../../base/sum';
import type { ProcessCapture } from './process-capture';
import { recordCount, volumeFile } from './table';

function latestCount({ dir, latestVolume }: ProcessCapture, table: string): number {
  try {
    return recordCount(dir, volumeFile(table, latestVolume));
  } catch {
    // Reading the capture will say what is wrong with it.
    return 0;
  }
}

/** Whether a run is within its limit on stacks. Workers share most of their stacks, but each has rows of its own. */
export function fitsWhole(captures: ProcessCapture[]): boolean {
  const limit = captures.reduce((most, { stacksLimit }) => Math.max(most, stacksLimit), 0);
  const rows = sum(captures.map((it) => it.sealedRows + latestCount(it, 'rows') - it.carriedRows));
  return rows <= limit && captures.every((it) => it.sealedNodes + latestCount(it, 'nodes') <= limit);
}
