import { existsSync } from 'node:fs';
import path from 'node:path';

/** The nearest of `names` in `folder` or above it, looking no higher than `top`. */
export function findUpward(folder: string, names: string[], top?: string): string | undefined {
  const found = names.map((name) => path.join(folder, name)).find((file) => existsSync(file));
  const parent = path.dirname(folder);
  return found ?? (folder === top || parent === folder ? undefined : findUpward(parent, names, top));
}
