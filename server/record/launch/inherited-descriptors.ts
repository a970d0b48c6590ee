import type { StdioOptions } from 'node:child_process';
import { constants, fstatSync, type Stats } from 'node:fs';

/** Node.js marks the descriptors up to here, and any that follow without a gap, to be closed in its children. */
const LAST_ALWAYS_CLOSED = 15;

function statOf(descriptor: number): Stats | undefined {
  try {
    return fstatSync(descriptor);
  } catch {
    return undefined;
  }
}

/** Node's own descriptors are event queues, which have no file type, and pipes of which it holds both ends. */
function findInherited(): ('inherit' | 'ignore')[] {
  const stats: (Stats | undefined)[] = [];
  while (stats.length <= LAST_ALWAYS_CLOSED || stats.at(-1)) stats.push(statOf(stats.length));
  const isOwnPipe = ({ ino }: Stats) => {
    const ends = [...stats.keys()].filter((at) => stats[at]?.isFIFO() && stats[at].ino === ino);
    return ends.length === 2 && ends[0]! > 2;
  };
  const isGiven = (stat: Stats) => (stat.isFIFO() ? !isOwnPipe(stat) : (stat.mode & constants.S_IFMT) !== 0);
  return stats.map((stat, descriptor) => (descriptor <= 2 || (stat && isGiven(stat)) ? 'inherit' : 'ignore'));
}

/** Both of the CLI's bundles hold this module, and the first to load answers for the two. */
const shared = globalThis as { heaplineStdio?: StdioOptions };

/**
 * A `stdio` that hands a child every descriptor that we were given, as by `3>log`. The CLI imports it first of all,
 * since any use of `process.stdout` opens more. Only on Linux are Node's own known to look as above.
 */
export const INHERITED_STDIO = (shared.heaplineStdio ??= process.platform === 'linux' ? findInherited() : 'inherit');
