// Saves the edits of a fix, and takes them back.
import { basename } from 'node:path';
import type { Fix } from '../analysis/advice/advice';
import { UserError } from '../base/user-error';
import type { EditedText, FixUndo } from '../protocol/fix';
import type { Progress } from './open';
import type { Session } from './session';

export type Edits = Fix['edits'];

/** What every trial needs of a front, which holds unsaved text. */
export interface EditingHost {
  /** Edits the file and saves it. Undefined, with the file left alone, if it is not the text that the edits are for. */
  saveEdits(edits: Edits, expectedText?: string): Promise<EditedText | undefined>;
  onProgress?: Progress;
}

/** With no edits it only saves, so that the user's own unsaved changes are not taken for a part of the fix. */
export async function saveOrRefuse(host: EditingHost, path: string, edits: Edits): Promise<EditedText> {
  const edited = await host.saveEdits(edits);
  if (edited) return edited;
  throw new UserError(`${basename(path)} has changed since the fix was offered.`, 'Choose the fix again.');
}

/** Puts the file back, unless it has been edited again, and shows the profile from before the fix if there is one. */
export async function undoFix(session: Session, undo: FixUndo, host: EditingHost): Promise<void> {
  const lines = undo.fixed.split(/\r\n?|\n/);
  const range = { start: { line: 0, character: 0 }, end: { line: lines.length - 1, character: lines.at(-1)!.length } };
  if (!(await host.saveEdits([{ range, newText: undo.original }], undo.fixed)))
    throw new UserError(
      `${basename(undo.path)} has been edited since the fix, so it was left alone.`,
      'Use Undo in its editor.',
    );
  if (undo.before) await session.open({ path: undo.before });
}
