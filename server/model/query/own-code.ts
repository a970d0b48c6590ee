import path from 'node:path';
import picomatch from 'picomatch';
import type { Profile, SourceFile } from '../profile/model';

/** Globs, relative to the root. `exclude` wins over `include`, and both win over the built-in rule. */
export interface OwnCodeRules {
  include?: string[];
  exclude?: string[];
}

const NO_OWN_CODE = 'no-own-code';
const BUNDLED = /(^|\/)(vendor|node_modules)\//;

/** The part of `file` below `folder`; empty if they are the same, undefined if it lies elsewhere. */
export function pathBelow(folder: string, file: string): string | undefined {
  const base = folder.replace(/\/+$/, '');
  if (file === base) return '';
  return folder && file.startsWith(`${base}/`) ? file.slice(base.length + 1) : undefined;
}

/** A glob that names a folder takes everything in it. */
function matcher(globs: string[] = []): (file: string) => boolean {
  const patterns = globs.map((glob) => glob.replace(/\/+$/, '')).filter(Boolean);
  return patterns.length > 0 ? picomatch([...patterns, ...patterns.map((p) => `${p}/**`)], { dot: true }) : () => false;
}

/** Own code is what lies under the root, less gems, `vendor/` and `node_modules/`. */
export function ownCodeTest(root: string, rules: OwnCodeRules = {}): (file: SourceFile) => boolean {
  const [included, excluded] = [matcher(rules.include), matcher(rules.exclude)];
  return (file) => {
    if (file.kind !== 'source') return false;
    // An imported profile may hold paths that are relative to its root already.
    const below = path.isAbsolute(file.path) ? pathBelow(root, file.path) : file.path;
    const isOwnByDefault = below !== undefined && !file.gem && !BUNDLED.test(below);
    if (!rules.include?.length && !rules.exclude?.length) return isOwnByDefault;
    const names = [file.path, below ?? path.relative(root || '/', file.path)];
    if (names.some((name) => excluded(name))) return false;
    return names.some((name) => included(name)) || isOwnByDefault;
  };
}

/**
 * Gives a run a warning if it has figures but none in own code. This is decided each time that a profile is shown,
 * because a reader may give another root or other rules.
 */
export function withOwnCodeWarning(profile: Profile, root = profile.run.root, rules?: OwnCodeRules): Profile {
  const hasFigures = profile.run.producer === 'heapline' && profile.rows.stack.length > 0;
  const others = profile.warnings.filter(({ code }) => code !== NO_OWN_CODE);
  if (!hasFigures || profile.files.some(ownCodeTest(root, rules)))
    return others.length === profile.warnings.length ? profile : { ...profile, warnings: others };
  const message =
    `No own code was recorded under ${root}, so no figure is charged to it. ` +
    'If your code is elsewhere, run from its folder, or name that with --root.';
  return { ...profile, warnings: [...others, { code: NO_OWN_CODE, message, incomplete: false }] };
}
