import path from 'node:path';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import type { LocalProfile } from '../model/source/local-profile';
import { openLocal as open, type OpenOptions, type Progress } from '../session/open';
import type { ProjectFlags } from './options';

function parseMapping(text: string): [string, string] {
  const [, recorded, local] = /^(.+?)=(.+)$/s.exec(text) ?? [];
  if (!recorded || !local) throw new UserError(`"${text}" is not a path mapping.`, 'Write FROM=TO, such as /app=.');
  return [recorded, path.resolve(local)];
}

/** Shows the progress of slow work on a terminal, and clears it at the end. */
export async function withProgress<T>(work: (onProgress: Progress) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let isShowing = false;
  try {
    return await work((message) => {
      if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(message)}`);
      isShowing = stderr.isTTY;
    });
  } finally {
    if (isShowing) stderr.write('\r\x1b[K');
  }
}

export function projectOf({ root, pathMapping = [], ownInclude, ownExclude }: ProjectFlags): OpenOptions {
  const pathMappings = Object.fromEntries(pathMapping.map(parseMapping));
  return { root, pathMappings, ownCode: { include: ownInclude, exclude: ownExclude } };
}

/** Opens a profile and lays it over the project that the flags describe. */
export function openLocal(file: string, flags: ProjectFlags, options?: OpenOptions): Promise<LocalProfile> {
  return withProgress((onProgress) => open(file, { ...projectOf(flags), ...options, onProgress }));
}
