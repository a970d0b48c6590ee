import { cpSync, mkdtempSync, realpathSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const EXAMPLE = fileURLToPath(new URL('../../examples/rails', import.meta.url));

/** What a run leaves behind. A lock file would tie the copy to one Ruby's gems. */
const MADE_BY_A_RUN = ['Gemfile.lock', 'log', 'storage', 'tmp'];

/** Copies examples/rails into `folder`, by default a new one that the caller removes. */
export function copyRailsExample(folder = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')))): string {
  cpSync(EXAMPLE, folder, { recursive: true, filter: (file) => !MADE_BY_A_RUN.includes(path.relative(EXAMPLE, file)) });
  return folder;
}
