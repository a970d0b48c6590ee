import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Figures } from '../../../server/model/profile/metrics';
import { MALLOC_CLASS, type Frame, type Profile } from '../../../server/model/profile/model';
import { run } from '../../support/cli';
import { profileRuby, type ProfiledRun, type ProfileOptions } from '../../support/profile-ruby';
import { framesOf } from '../../support/profiles';
import type { Ruby } from '../../support/rubies';
import { isSanitized, TRACKERS } from '../trackers';

export const IS_LINUX = process.platform === 'linux';
if (!IS_LINUX) console.warn('SKIPPED: malloc tracking needs Linux.');

let built: Buffer | undefined;

/** test/fixtures/malloc/probe.c, compiled. */
export function probeLibrary(): Buffer {
  if (built) return built;
  const dir = mkdtempSync(path.join(os.tmpdir(), 'heapline-test-'));
  const source = fileURLToPath(new URL('../../fixtures/malloc/probe.c', import.meta.url));
  execFileSync('cc', ['-w', '-shared', '-fPIC', '-fno-builtin', '-pthread', '-o', path.join(dir, 'probe.so'), source]);
  built = readFileSync(path.join(dir, 'probe.so'));
  rmSync(dir, { recursive: true });
  return built;
}

/** AddressSanitizer is an allocator, so it goes behind the preload library. */
function behindPreload(ruby: Ruby): Ruby {
  const [, preload, ...command] = ruby.command;
  const script = 'LD_PRELOAD="$LD_PRELOAD:$0" exec "$@"';
  return { ...ruby, command: ['sh', '-c', script, preload.replace('LD_PRELOAD=', ''), ...command] };
}

export const MALLOC_TRACKERS = TRACKERS.map((ruby) => (isSanitized(ruby) ? behindPreload(ruby) : ruby));

/** Profiles a program with --malloc. It can `require "./probe"`. */
export function profileMalloc(
  source: string,
  { flags = [], files, ...rest }: ProfileOptions = {},
): Promise<ProfiledRun> {
  return profileRuby(source, {
    ...rest,
    flags: ['--malloc', ...flags],
    files: { 'probe.so': probeLibrary(), ...files },
  });
}

export interface MallocRow {
  /** Innermost first. */
  frames: (Frame & { path?: string })[];
  process: number;
  figures: Required<Figures>;
}

export function mallocRows(profile: Profile): MallocRow[] {
  const { rows, files, classes } = profile;
  return [...rows.class.keys()]
    .filter((row) => classes[rows.class[row]] === MALLOC_CLASS)
    .map((row) => {
      const figures = Object.fromEntries(Object.entries(rows.figures).map(([metric, values]) => [metric, values[row]]));
      return {
        frames: framesOf(profile, row).map((frame) => ({ ...frame, path: files[frame.file]?.path })),
        process: rows.process[row],
        figures: figures as Required<Figures>,
      };
    });
}

export function sumOf(rows: MallocRow[]) {
  const sum = (metric: keyof Figures) => rows.reduce((total, { figures }) => total + figures[metric], 0);
  return {
    bytes: sum('mallocBytes'),
    calls: sum('mallocCalls'),
    frees: sum('mallocFrees'),
    live: sum('mallocLiveBytes'),
    atPeak: sum('mallocPeakBytes'),
    lifespanSum: sum('mallocLifespanSum'),
    lifespanMax: Math.max(0, ...rows.map(({ figures }) => figures.mallocLifespanMax)),
  };
}

/** What one of the probe's functions asked for itself, from one line or from all. The VM's caches are left out. */
export function askedBy(profile: Profile, name: string, line?: number) {
  const isAsker = ({ frames: [inner, outer] }: MallocRow) =>
    inner.method.replace('Kernel#', '') === name && (!line || outer.line === line);
  return sumOf(mallocRows(profile).filter(isAsker));
}

export const JEMALLOC = 'libjemalloc.so.2';
export const hasJemalloc = IS_LINUX && (await run('sh', ['-c', ':'], { env: { LD_PRELOAD: JEMALLOC } })).stderr === '';
if (!hasJemalloc) console.warn(`SKIPPED: the jemalloc tests need ${JEMALLOC}.`);
