// Debian has no Ruby for musl, which is Alpine's C library. So the tracker is only compiled against its headers.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/scratch';
import { NATIVE } from '../api/programs';
import { CAN_CROSS_BUILD, EXTCONF, PRELOAD_FLAGS, PRELOAD_SOURCE, SLOW, step } from './build';

/** musl's calloc, realloc and aligned allocators call malloc, through the preload library. */
const PROGRAM = `#define _GNU_SOURCE
#include <dlfcn.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include "base/preload_interface.h"

int main(void) {
    const hl_malloc_preload *preload = dlsym(RTLD_DEFAULT, "heapline_malloc_preload_1");
    hl_malloc_tally before = preload->unobserved();
    void *blocks[6] = {malloc(1), calloc(2, 5), realloc(NULL, 100), aligned_alloc(64, 1024), memalign(64, 10000)};
    if (posix_memalign(&blocks[5], 64, 100000) != 0) return 1;
    hl_malloc_tally after = preload->unobserved();
    printf("%d calls, %d bytes", (int)(after.calls - before.calls), (int)(after.bytes - before.bytes));
    for (int i = 0; i < 6; i++) free(blocks[i]);
}`;

describe.runIf(CAN_CROSS_BUILD)('with musl', () => {
  it.each(['musl-gcc', 'cc'])('each call at start-up counts once, as built by %s', async (compiler) => {
    const cwd = scratch({ 'main.c': PROGRAM });
    await step([compiler, ...PRELOAD_FLAGS, PRELOAD_SOURCE, '-ldl', '-o', 'preload.so'], { cwd });
    await step([compiler, '-fno-builtin', `-I${path.join(NATIVE, 'ext/heapline')}`, 'main.c', '-ldl'], { cwd });
    expect(await step(['./a.out'], { cwd, env: { LD_PRELOAD: `${cwd}/preload.so` } })).toBe('6 calls, 111135 bytes');
  });

  it("the tracker compiles, without the kernel's headers", SLOW, async () => {
    const cwd = scratch();
    const env = { HEAPLINE_CFLAGS: `${process.env.HEAPLINE_CFLAGS} -O0 -g0` };
    await step(['ruby', EXTCONF], { cwd, env });
    // Debian's musl-gcc cannot link a library that Ruby would load.
    await step(['make', '-j2', 'CC=musl-gcc', 'LDSHARED=true'], { cwd });
    expect(readdirSync(cwd).filter((name) => name.endsWith('.o'))).not.toEqual([]);
  });
});
