import { existsSync } from 'node:fs';
import path from 'node:path';
import { processFolders } from './process-capture';
import { Table } from './table';

/** Word offsets in a record of the sizes of calls (native/ext/heapline/units/units.c). */
const SIZE = { calls: 2, words: 6 };

/** How many calls of units have ended. It reads one small table of each process, so it can be asked often. */
export function endedCalls(captureDir: string): number {
  let calls = 0;
  for (const dir of existsSync(captureDir) ? processFolders(captureDir) : []) {
    const sizes = existsSync(path.join(dir, 'unit-sizes')) ? new Table(dir, 'unit-sizes', SIZE.words) : undefined;
    for (let size = 0; sizes && size < sizes.count; size++) calls += sizes.uint64(size, SIZE.calls);
  }
  return calls;
}
