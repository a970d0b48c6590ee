import type { SourceFile } from '../profile/model';

/** What a path in another tool's dump stands for, going by its spelling alone. */
export function rubySourceFile(path: string): SourceFile {
  if (/^(<|ruby$)/.test(path)) return { path, kind: 'internal' };
  if (/^(\(|-e?$)/.test(path)) return { path, kind: 'eval' };
  const gem = /.*\/gems\/([^/]+?)-(?:\d[^/]*|[0-9a-f]{12})\//.exec(path)?.[1];
  const kind = /\.(so|bundle)$/.test(path) ? 'native' : 'source';
  return { path, kind, gem: gem ?? (/\/ruby\/\d+\.\d+\.\d[^/]*\/(?!gems\/)/.test(path) ? 'stdlib' : undefined) };
}
