// What folding needs to know of each frame. Frames keep coming while a run goes on, and each is looked at once.
import { RECORD_FRAMES } from '../frameworks/rails/conventions';
import { enlarged } from '../profile/columns';
import type { Frame, SourceFile } from '../profile/model';
import { rankOfFile } from '../query/charge';
import { isGemBody } from '../query/loaded-gem';
import { enclosingMethod } from '../query/methods';
import { entryAt } from '../query/pass-through';

/** Between two own frames, advice goes by these. */
const NOTABLE = (
  ['writes', 'runsJob', 'rendersCollection', 'mayCacheCollection', 'runsScope', 'resolvesField'] as const
).map((name) => RECORD_FRAMES[name]);

export interface FrameTables {
  files: SourceFile[];
  frames: Frame[];
}

export class FrameFacts {
  // These three are as in ProfileView. All may be longer than the list of frames.
  ranks = new Uint8Array(0);
  entries = new Uint8Array(0);
  methods = new Int32Array(0);
  /** The innermost of these between two own frames stays in a folded stack. */
  isNotable = new Uint8Array(0);
  isGemBody = new Uint8Array(0);
  private count = 0;
  private readonly fileRanks: number[] = [];
  /** By file and method: the first frame of that method. */
  private readonly firstFrames = new Map<string, number>();

  constructor(
    readonly tables: FrameTables,
    private readonly isOwn: (file: SourceFile) => boolean,
  ) {}

  /** Looks at the frames that are new. */
  update(): void {
    const { tables } = this;
    const { files, frames } = tables;
    if (frames.length > this.ranks.length) this.enlarge(frames.length * 2);
    for (const file of files.slice(this.fileRanks.length)) this.fileRanks.push(rankOfFile(file, this.isOwn(file)));
    for (; this.count < frames.length; this.count++) {
      const [at, frame] = [this.count, frames[this.count]!];
      const key = `${frame.file} ${enclosingMethod(frame.method)}`;
      const first = this.firstFrames.get(key) ?? at;
      const isLikeFirst = first !== at && frames[first]!.method === frame.method;
      if (first === at) this.firstFrames.set(key, at);
      this.methods[at] = first;
      this.ranks[at] = this.fileRanks[frame.file] ?? 0;
      this.entries[at] = isLikeFirst ? this.entries[first]! : Number(entryAt(tables, frame) !== undefined);
      this.isNotable[at] = isLikeFirst ? this.isNotable[first]! : Number(NOTABLE.some((it) => it.test(frame.method)));
      this.isGemBody[at] = Number(isGemBody(tables, frame));
    }
  }

  private enlarge(capacity: number): void {
    for (const name of ['ranks', 'entries', 'isNotable', 'isGemBody'] as const)
      this[name] = enlarged(this[name], capacity);
    this.methods = enlarged(this.methods, capacity);
  }
}
