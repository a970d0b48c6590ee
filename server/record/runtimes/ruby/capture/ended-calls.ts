import { existsSync } from 'node:fs';
import { CALL_TOTALS } from './layout';
import { processFolders } from './process-capture';
import { optionalTable } from './table';

/** How many calls of units have ended. It reads one small table of each process, so it can be asked often. */
export function endedCalls(captureDir: string): number {
  let calls = 0;
  for (const dir of existsSync(captureDir) ? processFolders(captureDir) : []) {
    const totals = optionalTable(dir, 'calls', CALL_TOTALS.words);
    for (let record = 0; totals && record < totals.count; record++) calls += totals.uint64(record, CALL_TOTALS.calls);
  }
  return calls;
}
