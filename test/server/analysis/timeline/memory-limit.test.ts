import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../../support/scratch';

const SOURCES = path.resolve('native/ext/heapline');
const MAIN = `#include <stdio.h>
#include "base/process_memory.h"
int main(int count, char **words) { return printf("%llu", (unsigned long long)hl_memory_limit_bytes(words[count - 1])) < 0; }`;

const V2 = 'sys/fs/cgroup';
const V1 = 'sys/fs/cgroup/memory';

test('finds the tightest memory limit in each layout of control groups', () => {
  const folder = scratch({ 'main.c': MAIN });
  execFileSync('cc', ['-I', SOURCES, 'main.c', path.join(SOURCES, 'base/process_memory.c'), '-o', 'limit'], {
    cwd: folder,
  });
  const limitOf = (groups: string, files: Record<string, string>) =>
    Number(execFileSync(path.join(folder, 'limit'), [scratch({ 'proc/self/cgroup': groups, ...files })]));

  expect({
    container: limitOf('0::/\n', { [`${V2}/memory.max`]: '536870912\n' }),
    unlimited: limitOf('0::/\n', { [`${V2}/memory.max`]: 'max\n' }),
    tighterParent: limitOf('0::/pod/app\n', {
      [`${V2}/pod/app/memory.max`]: '900\n',
      [`${V2}/pod/memory.max`]: '700\n',
    }),
    v1Container: limitOf('5:cpu,cpuacct:/x\n4:memory:/docker/ab\n0::/\n', {
      [`${V1}/memory.limit_in_bytes`]: '4096\n',
    }),
    v1Unlimited: limitOf('4:memory:/\n', { [`${V1}/memory.limit_in_bytes`]: '9223372036854771712\n' }),
    noGroups: limitOf('', {}),
  }).toEqual({
    container: 536870912,
    unlimited: 0,
    tighterParent: 700,
    v1Container: 4096,
    v1Unlimited: 0,
    noGroups: 0,
  });
});
