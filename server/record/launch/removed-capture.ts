// What the user is told when a capture folder disappears in mid-run.
import { UserError } from '../../base/user-error';
import type { Profile } from '../../model/profile/model';
import { STILL_RUNNING } from '../runtimes/ruby/capture/warnings';

const REMEDY =
  'Run it again with --capture-dir or TMPDIR set to a folder that neither the program nor a cleaner of temporary ' +
  'files empties.';

export class CaptureRemoved extends UserError {
  constructor(captureDir: string) {
    super(`The capture folder ${captureDir} was removed while the program ran, and its figures with it.`, REMEDY);
  }
}

export function removalNotice(captureDir: string): string {
  return `The capture folder ${captureDir} was removed, so recording has stopped. The program goes on.`;
}

/** The last figures that were read, marked as such. Throws if there are none. */
export function figuresBeforeRemoval(latest: Profile | undefined, captureDir: string): Profile {
  if (!latest?.processes.length) throw new CaptureRemoved(captureDir);
  const message =
    `The capture folder ${captureDir} was removed while the program ran. These figures were read before that, and ` +
    `the retained ones include garbage. ${REMEDY}`;
  const others = latest.warnings.filter(({ code }) => code !== STILL_RUNNING.code);
  return { ...latest, warnings: [{ code: 'capture-removed', message, incomplete: true }, ...others] };
}
