import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { findUpward } from '../../base/find-upward';
import { UserError } from '../../base/user-error';
import { readSource } from '../../model/source/source-text';

const USUAL_OUTPUT_FOLDERS = ['dist', 'build', 'out', 'lib'];

/**
 * The compiled form of a TypeScript file. It is looked for under tsconfig's outDir or a usual output folder, with
 * leading folders such as `src` dropped in turn, and then beside the file.
 */
function builtFileOf(file: string, cwd: string): string | undefined {
  const tsconfig = findUpward(path.dirname(file), ['tsconfig.json'], cwd);
  const base = tsconfig ? path.dirname(tsconfig) : cwd;
  const outDir = tsconfig && /^(?:(?!\/\/).)*"outDir"\s*:\s*"([^"]+)"/m.exec(readSource(tsconfig) ?? '')?.[1];
  const compiled = file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
  const parts = path.relative(base, compiled).split(path.sep);
  const candidates = (outDir ? [outDir] : USUAL_OUTPUT_FOLDERS).flatMap((folder) =>
    parts.map((_, dropped) => path.resolve(base, folder, ...parts.slice(dropped))),
  );
  // Dropping folders can lead to another file of the same name. Its source map then names a different source.
  const mapsElsewhere = (built: string) => {
    const sources = /"sources"\s*:\s*\[\s*"([^"]+)"\s*\]/.exec(readSource(`${built}.map`) ?? '')?.[1];
    const source = sources && path.resolve(path.dirname(built), sources);
    return Boolean(source) && source !== file && existsSync(source!);
  };
  return [...candidates, compiled].find((built) => existsSync(built) && !mapsElsewhere(built));
}

/** The command that runs a JavaScript or TypeScript file in `cwd`. */
export function nodeCommandFor(file: string, cwd: string): string[] {
  const nameOf = (target: string) => path.relative(cwd, target).replace(/^-/, './-');
  if (!/\.([cm]?ts|[jt]sx)$/.test(file)) return ['node', nameOf(file)];
  // As a loader, tsx stays in one process; its own command would add a second to the profile.
  if (findUpward(cwd, ['node_modules/tsx/package.json'])) return ['node', '--import', 'tsx', nameOf(file)];

  const built = builtFileOf(file, cwd);
  if (!built) {
    throw new UserError(
      `${nameOf(file)} has no build output, and the project has no tsx.`,
      'Build it with source maps, or run `npm install --save-dev tsx`.',
    );
  }
  if (statSync(built).mtimeMs < statSync(file).mtimeMs) {
    throw new UserError(`${nameOf(built)} is older than ${nameOf(file)}.`, 'Build the project again.');
  }
  return ['node', nameOf(built)];
}
