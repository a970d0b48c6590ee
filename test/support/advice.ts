import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { toDoRecord } from '../../server/analysis/advice/to-do-wording';
import type { adviceRecord } from '../../server/analysis/advice/wording';
import { heapline } from './cli';

export type AdviceEntry = ReturnType<typeof adviceRecord> & { file: string; line: number };

/** Runs the CLI in a folder, and gives its stdout. It must succeed. */
export async function cliIn(cwd: string, ...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await heapline(args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** What `heapline advise` gives programs for the folder's profile.heapline. */
export async function adviceIn(cwd: string, ...args: string[]) {
  const json = await cliIn(cwd, 'advise', 'profile.heapline', '--format', 'json', ...args);
  return JSON.parse(json) as { advice: AdviceEntry[]; toDo: ReturnType<typeof toDoRecord>[] };
}

/** Makes the quick fixes of some advice, which must all be for one file. */
export function applyFixes(root: string, entries: AdviceEntry[]): void {
  const file = path.join(root, entries[0].file);
  const edits = entries.flatMap(({ fix }) => fix!.edits);
  writeFileSync(file, TextDocument.applyEdits(TextDocument.create('', 'ruby', 0, readFileSync(file, 'utf8')), edits));
}

/** The 1-based line that holds a text. */
export const lineWith = (source: string, text: string) =>
  source.split('\n').findIndex((line) => line.includes(text)) + 1;
