import { NONE, type Profile, type SourceFile } from '../profile/model';

/** How good a place each frame is for a charge. A stack's charge goes to its innermost frame of the highest rank. */
export const RANK = { cMethod: 0, noSource: 1, source: 2, own: 3 } as const;

export function rankOfFile({ kind }: SourceFile, isOwn: boolean): number {
  return kind !== 'source' ? RANK.noSource : isOwn ? RANK.own : RANK.source;
}

export function frameRanks({ files, frames }: Profile, isOwn: (file: number) => boolean): Uint8Array {
  const ofFile = files.map((file, index) => rankOfFile(file, isOwn(index)));
  return Uint8Array.from(frames, ({ file }) => ofFile[file] ?? RANK.cMethod);
}

/** For each stack, the node that takes its charge. Ranks above `highest` count as `highest`. */
export function chargedNodes({ stacks: { parent, frame } }: Profile, ranks: Uint8Array, highest: number): Int32Array {
  const charged = new Int32Array(parent.length);
  const best = new Uint8Array(parent.length);
  for (let node = 0; node < parent.length; node++) {
    const above = parent[node]!;
    const rank = Math.min(ranks[frame[node]!]!, highest);
    const takesCharge = above === NONE || rank >= best[above]!;
    charged[node] = takesCharge ? node : charged[above]!;
    best[node] = takesCharge ? rank : best[above]!;
  }
  return charged;
}
