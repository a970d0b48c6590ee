// What the launcher has folded so far, saved in the capture so that it can delete those volumes. Whoever else reads the
// capture starts from here. It is a profile of the dead objects, with a section that says how to go on.
import { existsSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import type { Decisions, Places } from '../../../../model/fold/folding';
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { readProfile, writeProfile } from '../../../../model/profile/file';
import type { RunInfo } from '../../../../model/profile/model';
import { packIndexes, unpackIndexes } from '../../../../model/profile/packed-columns';
import { builderOf } from '../../../../model/profile/rebuild';
import type { PathMapper } from '../../../../model/source/relocate';
import type { FileResolver } from './file-resolver';
import { FrameSources } from './frame-reader';

const FILE_NAME = 'folded.checkpoint';

/** What all reads of a run have in common. */
export interface RunFacts {
  run: RunInfo;
  captureDir: string;
  /** How many resets have been asked for. Each makes the earlier volumes void. */
  resets: number;
  /** The limit on stacks that the program runs under. */
  limit: number;
  toLocal: PathMapper;
}

/** How far one process has been folded. */
export interface Progress {
  dir: string;
  nextVolume: number;
  /** Those of the volume before that one. */
  places?: Places;
}

export interface Checkpoint {
  builder: ProfileBuilder;
  processes: Progress[];
  sources: FrameSources;
  decisions: Decisions;
}

const section = z.object({
  resets: z.int(),
  processes: z.array(
    z.object({ dir: z.string(), nextVolume: z.int(), places: z.optional(z.tuple([z.string(), z.string()])) }),
  ),
  texts: z.array(z.tuple([z.int(), z.array(z.number())])),
  decisions: z.object({ lacksCallers: z.boolean(), withoutTests: z.array(z.tuple([z.int(), z.int()])) }),
});

export async function saveCheckpoint({ run, captureDir, resets }: RunFacts, checkpoint: Checkpoint): Promise<void> {
  const { builder, processes, sources, decisions } = checkpoint;
  const progress: z.output<typeof section> = {
    resets,
    processes: processes.map(({ dir, nextVolume, places }) => ({
      dir: path.relative(captureDir, dir),
      nextVolume,
      places: places && [packIndexes(places.stack), packIndexes(places.testStack)],
    })),
    texts: [...sources.texts],
    decisions: { ...decisions, withoutTests: [...decisions.withoutTests] },
  };
  await writeProfile(path.join(captureDir, FILE_NAME), builder.build(run, { progress }));
}

/** Undefined if there is none since the last reset. */
export async function loadCheckpoint(
  { captureDir, resets }: RunFacts,
  resolver: FileResolver,
): Promise<Checkpoint | undefined> {
  const file = path.join(captureDir, FILE_NAME);
  const profile = existsSync(file) ? await readProfile(file) : undefined;
  const progress = section.safeParse(profile?.sections.progress).data;
  if (!profile || progress?.resets !== resets) return undefined;
  return {
    builder: builderOf(profile),
    processes: progress.processes.map(({ dir, nextVolume, places }) => ({
      dir: path.join(captureDir, dir),
      nextVolume,
      places: places && { stack: unpackIndexes(places[0]), testStack: unpackIndexes(places[1]) },
    })),
    sources: new FrameSources(resolver, progress.texts),
    decisions: { ...progress.decisions, withoutTests: new Map(progress.decisions.withoutTests) },
  };
}
