import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ensureGem, GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { SCRATCH } from './timing';

const hasRuby = (version: string) => RUBY_VERSION.localeCompare(version, 'en', { numeric: true }) >= 0;

/** Each peer is the Ruby that runs the workload, which is `WORK.call`, under it. */
const PEERS = [
  { name: 'ObjectSpace tracing', code: 'require "objspace"; ObjectSpace.trace_object_allocations(&WORK)' },
  { name: 'stackprof', gem: 'stackprof', code: 'require "stackprof"; StackProf.run(mode: :object, &WORK)' },
  { name: 'memory_profiler', gem: 'memory_profiler', code: 'require "memory_profiler"; MemoryProfiler.report(&WORK)' },
  {
    name: 'vernier',
    gem: 'vernier',
    since: '3.2.1',
    code: 'require "vernier"; Vernier.profile(allocation_interval: 1) { WORK.call }',
  },
  {
    name: 'memory-profiler',
    gem: 'memory-profiler',
    since: '3.3',
    code: 'require "memory/profiler"; sampler = Memory::Profiler::Sampler.new(track_all: true); sampler.start; WORK.call; sampler.stop',
  },
];

/** An extension whose hooks do nothing: what Ruby itself charges for telling anyone of each birth and death. */
export function buildEmptyHooks(): string {
  const dir = path.join(SCRATCH, 'floor');
  mkdirSync(dir);
  const source = path.resolve('test/bench/empty_hooks.c');
  writeFileSync(path.join(dir, 'empty_hooks.c'), `#include "${source}"\n`);
  execFileSync(RUBY, ['-rmkmf', '-e', 'create_makefile("empty_hooks")'], { cwd: dir });
  execFileSync('make', { cwd: dir, env: { ...process.env, ...GEM_ENV } });
  return path.join(dir, 'empty_hooks');
}

/** Installs those that this Ruby can run. */
export function usablePeers() {
  // memory-profiler needs this gem and does not say so.
  if (hasRuby('3.3')) ensureGem('console');
  return PEERS.filter(({ name, gem, since }) => {
    const isUsable = hasRuby(since ?? '0') && (!gem || ensureGem(gem));
    if (!isUsable) console.log(`SKIPPED: ${name} is not available on Ruby ${RUBY_VERSION}.\n`);
    return isUsable;
  });
}
