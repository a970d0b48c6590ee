import { statSync } from 'node:fs';
import path from 'node:path';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import type { ImportOptions } from '../formats/heap-dump/import';
import type { Profile } from '../model/profile/model';
import { pathBelow } from '../model/query/own-code';
import { LocalProfile, type Surroundings } from '../model/source/local-profile';
import { realPath } from '../model/source/path-map';
import { openProfileOrRun } from '../record/open';
import type { ProjectFlags } from './options';

function parseMapping(text: string): [string, string] {
  const [, recorded, local] = /^(.+?)=(.+)$/s.exec(text) ?? [];
  if (!recorded || !local) throw new UserError(`"${text}" is not a path mapping.`, 'Write FROM=TO, such as /app=.');
  return [recorded, path.resolve(local)];
}

/** Opens a profile of any format, with progress on a terminal if that is slow. */
export async function openWithProgress(file: string | string[], options?: ImportOptions): Promise<Profile> {
  const { stderr } = process;
  let isShowing = false;
  const onProgress = (message: string) => {
    if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(message)}`);
    isShowing = stderr.isTTY;
  };
  try {
    return await openProfileOrRun(file, onProgress, options);
  } finally {
    if (isShowing) stderr.write('\r\x1b[K');
  }
}

/** Opens a profile and lays it over the project that the flags describe. */
export async function openLocal(
  file: string | string[],
  flags: ProjectFlags & ImportOptions & Pick<Surroundings, 'skipsPassThroughs' | 'focus'>,
): Promise<LocalProfile> {
  const pathMappings = Object.fromEntries((flags.pathMapping ?? []).map(parseMapping));
  const given = flags.root === undefined ? undefined : realPath(path.resolve(flags.root));
  if (given && !statSync(given, { throwIfNoEntry: false })?.isDirectory())
    throw new UserError(`The root ${flags.root} is not a folder.`, 'Check the path.');

  const profile = await openWithProgress(file, { strings: flags.strings });
  const wasRecordedHere = given && profile.files.some((source) => pathBelow(given, source.path));
  return new LocalProfile(profile, {
    folders: given ? [given] : [process.cwd(), profile.run.root].filter(Boolean),
    root: wasRecordedHere ? given : undefined,
    pathMappings,
    skipsPassThroughs: flags.skipsPassThroughs,
    focus: flags.focus,
    ownCode: { include: flags.ownInclude, exclude: flags.ownExclude },
  });
}
