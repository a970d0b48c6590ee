import path from 'node:path';
import { pathBelow } from '../model/query/own-code';
import { rubySourceFile } from '../model/source/ruby-source-file';

/** Such as /usr/local/bin/bundle. */
const EXECUTABLE = /\/s?bin\/[^/.]+$/;

function commonFolder(files: string[]): string {
  let folder = path.dirname(files[0]!);
  for (const file of files) while (pathBelow(folder, file) === undefined) folder = path.dirname(folder);
  return folder;
}

/**
 * Ruby names the main script as it was typed, and all else in full. Taken as they are, the script would be the only
 * own code. This finds the script's full path, where some frame has it, and the folder that holds the program.
 */
export function resolveScript(paths: string[]): { fullPaths: Map<string, string>; folder?: string } {
  const sources = [...new Set(paths)].filter((file) => {
    const { kind, gem } = rubySourceFile(file);
    return kind === 'source' && !gem;
  });
  const absolute = sources.filter((file) => path.isAbsolute(file)).sort((a, b) => a.length - b.length);
  const [script, ...others] = sources.filter((file) => !path.isAbsolute(file));
  const fullPaths = new Map<string, string>();
  if (script === undefined || others.length > 0) return { fullPaths };

  const tail = `/${path.normalize(script).replace(/^(\.\.\/)+/, '')}`;
  const full = absolute.find((file) => file.endsWith(tail));
  if (full) fullPaths.set(script, full);
  // As if the script lay directly in the folder that it was started from.
  const started = full ? [`${full.slice(0, -tail.length)}/script`] : [];
  const program = [...started, ...absolute.filter((file) => !EXECUTABLE.test(file))];
  return { fullPaths, folder: program.length > 0 ? commonFolder(program) : undefined };
}
