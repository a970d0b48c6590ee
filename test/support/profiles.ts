import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ProfileBuilder } from '../../server/model/profile/builder';
import type { Figures, Metric } from '../../server/model/profile/metrics';
import {
  NONE,
  type Frame,
  type Profile,
  type RunInfo,
  type SourceFile,
  type Warning,
} from '../../server/model/profile/model';
import { lineHashes } from '../../server/model/source/line-hash';

export interface Allocation extends Figures {
  /** Outermost first, joined by ` > `. A frame is `file:line`, `file:line method`, or the name of a C method. */
  at: string;
  class?: string;
  pid?: number;
}

function fileOf(root: string, name: string): SourceFile {
  if (name.startsWith('<internal')) return { path: name, kind: 'internal' };
  if (name.endsWith('.so')) return { path: name, kind: 'native' };
  const file = path.resolve(root, name);
  const gem = /\/gems\/(\w+)-/.exec(file)?.[1];
  return {
    path: file,
    kind: 'source',
    gem,
    lineHashes: existsSync(file) ? lineHashes(readFileSync(file, 'utf8')) : undefined,
  };
}

/** A profile with the metrics that its allocations name. Files that exist under `root` are fingerprinted. */
export function profileOf(
  root: string,
  allocations: Allocation[],
  { warnings = [], ...run }: Partial<RunInfo> & { warnings?: Warning[] } = {},
): Profile {
  const names = new Set(allocations.flatMap(Object.keys));
  const builder = new ProfileBuilder([...names].filter((name) => !['at', 'class', 'pid'].includes(name)) as Metric[]);
  const processes = new Map<number, number>();
  for (const warning of warnings) builder.warn(warning);
  for (const { at, class: klass = 'String', pid = 1, ...figures } of allocations) {
    if (!processes.has(pid)) processes.set(pid, builder.process({ pid, title: `worker ${pid}` }));
    let stack = NONE;
    for (const text of at.split(' > ').filter(Boolean)) {
      const [, name, line = 0, method = name ? '<main>' : text] = /^(.+?):(\d+)(?: (.+))?$/s.exec(text) ?? [];
      const file = name ? builder.file(fileOf(root, name)) : NONE;
      stack = builder.stack(stack, builder.frame({ file, line: Number(line), method, firstLine: 0 }));
    }
    builder.add(processes.get(pid)!, stack, builder.class(klass), figures);
  }
  return builder.build({
    runtime: 'ruby',
    producer: 'heapline',
    precision: 'exact',
    granularity: 'line',
    root,
    command: ['ruby', 'app.rb'],
    ...run,
  });
}

/** A row's stack, innermost first. */
export function framesOf({ rows, stacks, frames }: Profile, row: number): Frame[] {
  const chain: Frame[] = [];
  for (let node = rows.stack[row]; node !== NONE; node = stacks.parent[node]) chain.push(frames[stacks.frame[node]]);
  return chain;
}
