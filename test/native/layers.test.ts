import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/scratch';

function check(files: Record<string, string>) {
  const args = ['scripts/check-includes.js', scratch(files)];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return { status, stderr };
}

describe("the linter of the tracker's layers", () => {
  it('passes includes that point down', () => {
    const files = {
      'base/a.h': '#include <stdio.h>',
      'api/b.h': '#include "base/a.h"',
      'api/b.c': '#include "api/b.h"',
    };
    expect(check(files)).toEqual({ status: 0, stderr: '' });
  });

  it.each([
    ['an include that points up', { 'base/a.c': '#include "api/b.h"', 'api/b.h': '' }, 'against the layers'],
    ['the same in angle brackets', { 'base/a.c': '#  include <api/b.h>', 'api/b.h': '' }, 'against the layers'],
    ['an include between neighbours', { 'heap/a.c': '#include "malloc/b.h"', 'malloc/b.h': '' }, 'against the layers'],
    ['a relative path', { 'base/a.c': '#include "../api/b.h"', 'api/b.h': '' }, 'Give the path from'],
    ['a folder that is no layer', { 'extras/a.c': '' }, 'extras/a.c is in no layer'],
    [
      'a circle through sources',
      { 'api/a.h': '', 'api/a.c': '#include "api/b.h"', 'api/b.h': '', 'api/b.c': '#include "api/a.h"' },
      'A circle: api/a → api/b → api/a.',
    ],
  ])('fails on %s', (_, files, message) => {
    const { status, stderr } = check(files);
    expect(stderr).toContain(message);
    expect(status).toBe(1);
  });
});
