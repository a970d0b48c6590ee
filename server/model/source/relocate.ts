import path from 'node:path';
import type { Profile } from '../profile/model';
import { pathBelow } from '../query/own-code';
import { realPath } from './path-map';

export type PathMapper = (file: string) => string;

/** From where the program runs to this machine; the longest folder that matches wins. */
export function pathMapper(mappings: Record<string, string>): PathMapper {
  const pairs = Object.entries(mappings)
    .map(([there, here]) => [there, realPath(here)] as const)
    .sort(([a], [b]) => b.length - a.length);
  return (file) => {
    const pair = pairs.find(([there]) => pathBelow(there, file) !== undefined);
    return pair ? path.join(pair[1], pathBelow(pair[0], file)!) : file;
  };
}

/** The profile as if it had been recorded on this machine. */
export function withLocalPaths(profile: Profile, toLocal: PathMapper): Profile {
  const files = profile.files.map((file) => (file.kind === 'source' ? { ...file, path: toLocal(file.path) } : file));
  const { root, exception } = profile.run;
  const raised = exception?.file ? { exception: { ...exception, file: toLocal(exception.file) } } : {};
  return { ...profile, files, run: { ...profile.run, root: toLocal(root), ...raised } };
}
