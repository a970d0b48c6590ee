// What a frame of V8's says about its script.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CallFrame } from './sample-tree';

/** The name of a module's own code, outside any function. */
export const TOP_LEVEL = '(top level)';

/** Stands for the file of an unloaded script that takes its own charge, in place of the loader that called it. */
export const UNLOADED_URL = '(unloaded script)';

export const SCRIPT = /\.[cm]?[jt]sx?$/;
export const NEEDS_COMPILING = /\.([cm]?tsx?|jsx)$/;
export const PACKAGE = /.*\/node_modules\/((?:@[^/]+\/)?[^/.][^/]*)\//;

export function pathOf(url: string): string | undefined {
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : path.isAbsolute(url) ? url : undefined;
  } catch {
    return undefined;
  }
}

export function isModule({ lineNumber, columnNumber }: CallFrame): boolean {
  return lineNumber === 0 && columnNumber === 0;
}

export function isUnloaded({ url, scriptId, lineNumber }: CallFrame): boolean {
  return (!url || url === UNLOADED_URL) && scriptId !== '0' && lineNumber < 0;
}
