import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Profile, UncaughtException } from '../../../../model/profile/model';
import { EXIT_EXCEPTION } from '../../../../model/profile/outcome';
import { pathBelow } from '../../../../model/query/own-code';
import { realPath } from '../../../../model/source/path-map';
import type { ProcessCapture } from './process-capture';

const MAX_MESSAGE_LENGTH = 200;

function innermostOwnLine(backtrace: string[], { run, files }: Profile): { file: string; line: number } | undefined {
  for (const entry of backtrace) {
    const [, name, line] = /^(.+?):(\d{1,9})(?::in |$)/s.exec(entry) ?? [];
    const file = name && realPath(path.resolve(run.cwd ?? run.root, name));
    const isOwn = file && pathBelow(run.root, file) && files.some((known) => known.path === file && !known.gem);
    if (isOwn) return { file, line: Number(line) };
  }
  return undefined;
}

/**
 * The exception that ended the command's own process. A child's is ignored, because its parent may have expected it.
 */
export function uncaughtException(captures: ProcessCapture[], profile: Profile): UncaughtException | undefined {
  const pids = new Set(captures.map(({ pid }) => pid));
  const main = captures.filter(({ parentPid }) => !pids.has(parentPid)).at(-1);
  let fields: string[];
  try {
    fields = main ? readFileSync(path.join(main.dir, 'uncaught'), 'utf8').split('\0') : [];
  } catch {
    return undefined;
  }
  const [name, text = '', ...backtrace] = fields;
  if (!name) return undefined;
  const isBareExit = name === EXIT_EXCEPTION && (text === 'exit' || text === '');
  const firstLine = isBareExit ? '' : text.trim().split('\n')[0]!;
  const message = firstLine.length > MAX_MESSAGE_LENGTH ? `${firstLine.slice(0, MAX_MESSAGE_LENGTH)}…` : firstLine;
  // A bare `exit` gets no line, because a test runner calls it from its own at_exit block, where no line is to blame.
  return { class: name, message: message || undefined, ...(!isBareExit && innermostOwnLine(backtrace, profile)) };
}
