// The least that a front must be for a session to try a fix.
import { readFileSync, writeFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { DEFAULT_LEAK_SETTINGS } from '../../../server/analysis/leaks/leak-settings';
import type { EditingHost } from '../../../server/session/fix-edits';
import { Session } from '../../../server/session/session';
import { scratch } from '../../support/scratch';

/** Edits the file on the disk. Unless another text is asked for, it must be as it is now. */
export function editingOnDisk(path: string): EditingHost {
  const offeredFor = readFileSync(path, 'utf8');
  return {
    async saveEdits(edits, expectedText = offeredFor) {
      const original = readFileSync(path, 'utf8');
      if (original !== expectedText) return undefined;
      const fixed = TextDocument.applyEdits(TextDocument.create('', 'ruby', 0, original), edits);
      if (fixed !== original) writeFileSync(path, fixed);
      return { original, fixed };
    },
  };
}

/** The edit that puts this text before a 0-based line. */
export function insertion(line: number, newText: string) {
  return { range: { start: { line, character: 0 }, end: { line, character: 0 } }, newText };
}

export function startSession(root: string) {
  const profileFolder = scratch();
  const session = new Session();
  onTestFinished(() => session.runs.shutDown());
  session.configure({ surroundings: { folders: [root] } });
  let output = '';
  const launch = (configuration: object) =>
    session.runs.start(
      'launch',
      { configuration, folder: root, profileFolder },
      { leaks: DEFAULT_LEAK_SETTINGS, onEvent: (event) => (output += event.kind === 'output' ? event.text : '') },
    );
  return { session, launch, output: () => output };
}
