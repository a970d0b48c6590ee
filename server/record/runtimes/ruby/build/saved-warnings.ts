// What a launcher knows to be missing from its run, for those who read the capture folder without it.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ownerOf, stateOfOwner } from '../../../../base/folder-owner';
import type { Warning } from '../../../../model/profile/model';
import { listCaptures } from '../capture/process-capture';

/** Each line has a code, a space and a message. */
const FILE_NAME = 'warnings';

const NEVER_BUILT: Warning = {
  code: 'untracked-process',
  message: 'A process is missing: Heapline was killed before it had compiled the tracker for that Ruby.',
  incomplete: true,
};

export function saveWarning(captureDir: string, { code, message }: Warning): void {
  try {
    appendFileSync(path.join(captureDir, FILE_NAME), `${code} ${message.replaceAll('\n', ' ')}\n`);
  } catch {
    // The launcher's own profile will still have it.
  }
}

/** A Ruby whose request was never answered goes on untracked, unless the build had just been finished. */
function hasUnansweredRequest(captureDir: string, names: string[]): boolean {
  const pids = names.flatMap((name) => /^request-(\d+)\.(new|taken)$/.exec(name)?.[1] ?? []).map(Number);
  if (pids.length === 0 || stateOfOwner(ownerOf(captureDir)) !== 'gone') return false;
  const tracked = new Set(listCaptures(captureDir).map(({ pid }) => pid));
  return pids.some((pid) => !tracked.has(pid));
}

export function savedWarnings(captureDir: string): Warning[] {
  const names = readdirSync(captureDir);
  const text = names.includes(FILE_NAME) ? readFileSync(path.join(captureDir, FILE_NAME), 'utf8') : '';
  const saved = [...text.matchAll(/^(\S+) (.+)$/gm)].map(([, code = '', message = '']) => ({
    code,
    message,
    incomplete: true,
  }));
  return hasUnansweredRequest(captureDir, names) ? [...saved, NEVER_BUILT] : saved;
}
