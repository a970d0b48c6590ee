// What is to blame for an exception: a line of own code, and perhaps the Ruby that ran it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { findUpward } from '../../../../base/find-upward';
import type { Profile, RunInfo, UncaughtException } from '../../../../model/profile/model';
import { isLoadingError } from '../../../../model/profile/outcome';
import { ownCodeTest, pathBelow } from '../../../../model/query/own-code';
import { realPath } from '../../../../model/source/path-map';
import { rubySourceFile } from '../../../../model/source/ruby-source-file';
import { readSource } from '../../../../model/source/source-text';

export interface RecordedError {
  /** Of its class. */
  name: string;
  message: string;
  backtrace: string[];
  /** Each may be empty. `ruby` is a version. */
  facts: { ruby?: string; bindir?: string; gemfile?: string; test?: string };
}

interface Place {
  file: string;
  line: number;
}

/** Whether a line of a Gemfile asks for what Bundler's error is about. */
function asksFor({ name, message }: RecordedError, line: string): boolean {
  if (name === 'Bundler::RubyVersionMismatch') return /^\s*ruby\b/.test(line);
  const gem = name === 'Bundler::GemNotFound' && /^\s*gem[\s(]+["']([\w.-]+)["']/.exec(line)?.[1];
  // Bundler says "gem 'pg (~> 1.5)'" without a lockfile, and "pg-1.5.4, puma-6.4.0" with one.
  const missing = [...message.split('\n')[0]!.matchAll(/gem '([\w.-]+)|([\w.-]+?)-\d+\.\d/g)];
  return missing.some(([, unlocked, locked]) => (unlocked ?? locked) === gem);
}

function gemfileLine(error: RecordedError, { cwd, root }: RunInfo): Place | undefined {
  if (!error.name.startsWith('Bundler::')) return undefined;
  const gemfile = error.facts.gemfile || findUpward(cwd ?? root, ['Gemfile', 'gems.rb']);
  if (!gemfile) return undefined;
  const file = realPath(path.resolve(cwd ?? root, gemfile));
  const line = (readSource(file) ?? '').split('\n').findIndex((text) => asksFor(error, text)) + 1;
  return line > 0 ? { file, line } : undefined;
}

function innermostOwnLine(backtrace: string[], { run, files }: Profile): Place | undefined {
  const isOwn = ownCodeTest(run.root);
  for (const entry of backtrace) {
    const [, name, line] = /^(.+?):(\d{1,9})(?::in |$)/s.exec(entry) ?? [];
    const file = name && realPath(path.resolve(run.cwd ?? run.root, name));
    if (!file || !pathBelow(run.root, file)) continue;
    const known = files.find((it) => it.path === file);
    if (known ? !known.gem : isOwn(rubySourceFile(file)) && existsSync(file)) return { file, line: Number(line) };
  }
  return undefined;
}

export function placeAtFault(error: RecordedError, profile: Profile): Place | undefined {
  return gemfileLine(error, profile.run) ?? innermostOwnLine(error.backtrace, profile);
}

/** The version that the project's `.ruby-version` or `.tool-versions` names. */
function wantedVersion({ cwd, root }: RunInfo): string | undefined {
  const file = findUpward(cwd ?? root, ['.ruby-version', '.tool-versions'], root);
  return file && /^(?:ruby[- ]+)?(\d+\.\d+(?:\.\d+)?)/m.exec(readSource(file) ?? '')?.[1];
}

/** The Ruby that ran, if it could not load the code or is of another series than the project names. */
export function suspectRuby({ name, facts }: RecordedError, run: RunInfo): UncaughtException['ruby'] {
  if (!facts.ruby) return undefined;
  const seriesOf = (version: string) => version.split('.', 2).join('.');
  const named = wantedVersion(run);
  const wanted = named && seriesOf(named) !== seriesOf(facts.ruby) ? named : undefined;
  return wanted || isLoadingError(name)
    ? { version: facts.ruby, folder: facts.bindir || undefined, wanted }
    : undefined;
}
