import type { SourceFile } from '../profile/model';

/** Debian, and `gem update --system`, put RubyGems and Bundler beside the rest. */
const STDLIB = /\/ruby\/(\d+\.\d+\.\d[^/]*\/(?!gems\/)|(site|vendor)_ruby\/([\d.]+\/)?(rubygems|bundler)\b)/;

/** What a path from Ruby stands for, going by its spelling alone. */
export function rubySourceFile(path: string): SourceFile {
  if (/^(<|ruby$)/.test(path)) return { path, kind: 'internal' };
  if (/^(\(|-e?$)/.test(path)) return { path, kind: 'eval' };
  const gem = /.*\/gems\/([^/]+?)-(?:\d[^/]*|[0-9a-f]{12})\//.exec(path)?.[1];
  const kind = /\.(so|bundle)$/.test(path) ? 'native' : 'source';
  return { path, kind, gem: gem ?? (STDLIB.test(path) ? 'stdlib' : undefined) };
}
