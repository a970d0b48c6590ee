import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';

const manual = readFileSync('docs/lsp.md', 'utf8');

test('the manual lists exactly the messages that are declared, each with its kind and file', async () => {
  const declared: string[] = [];
  for (const file of readdirSync('server/protocol')) {
    for (const value of Object.values<{ method?: string }>(await import(path.resolve('server/protocol', file)))) {
      const kind = value.constructor.name.includes('Request') ? 'request' : 'notification';
      if (value.method) declared.push(`${value.method} ${kind} ${file}`);
    }
  }
  const listed = [...manual.matchAll(/^\| `(heapline\/\w+)` +\| (\w+) +\| \[(.+?)\]/gm)].map((cells) =>
    cells.slice(1).join(' '),
  );
  expect(declared).toContain('heapline/annotations request annotations.ts');
  expect(listed.sort()).toEqual(declared.sort());
});
