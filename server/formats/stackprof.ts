import { z } from 'zod';
import { isList } from '../base/input/number-column';
import { UserError } from '../base/user-error';
import { ProfileBuilder } from '../model/profile/builder';
import { NONE, UNKNOWN_CLASS, type Profile } from '../model/profile/model';
import { rubySourceFile } from '../model/source/ruby-source-file';
import { checkShape, damaged } from './damaged';
import { resolveScript } from './working-folder';

const count = z.int().nonnegative();
const lineNumber = z.int32();
/** These run to millions of entries, which are checked as they are read. */
const longList = z.custom<ArrayLike<number>>(isList, 'expected a list').optional();

const Dump = z.object({
  mode: z.string(),
  interval: z.int().positive().nullish(),
  samples: count,
  missed_samples: z.int().optional(),
  frames: z.record(
    z.string(),
    z.object({
      name: z.string().nullish(),
      file: z.string().nullish(),
      line: lineNumber.nullish(),
      samples: count,
      /** By line: the samples anywhere beneath it, and the samples on it. */
      lines: z.record(z.string().regex(/^\d{1,9}$/), z.tuple([count, count])).optional(),
    }),
  ),
  /** For each run of equal samples: the depth, that many frame ids from the outermost, and the run's length. */
  raw: longList,
  /** As `raw`, with lines for frame ids. Older versions lack it. */
  raw_lines: longList,
});

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

class StackprofImport {
  private readonly builder = new ProfileBuilder(['objects']);
  private readonly process = this.builder.process({ pid: 0, title: 'ruby' });
  private readonly klass = this.builder.class(UNKNOWN_CLASS);
  /** By frame id, then by line. */
  private readonly frames = new Map<number, Map<number | undefined, number>>();
  private readonly script;
  private placedSamples = 0;

  constructor(
    private readonly dump: z.infer<typeof Dump>,
    private readonly name: string,
  ) {
    this.script = resolveScript(Object.values(dump.frames).flatMap(({ file }) => file || []));
  }

  build(): Profile {
    const { raw, raw_lines: lines, samples, interval, missed_samples: missed = 0 } = this.dump;
    if (raw) this.addStacks(raw, lines);
    else this.addInnermostFrames();
    if (this.placedSamples > samples) throw damaged(this.name, 'its frames hold more samples than its total');
    // Objects that Ruby made with no frame on the stack.
    this.add(NONE, samples - this.placedSamples);

    // With an interval, stackprof counts each object that it passes over as missed.
    const isSampled = (interval ?? 1) > 1;
    if (missed > 0 && !isSampled) {
      this.builder.warn({ code: 'missed-samples', message: `stackprof missed ${missed} objects.`, incomplete: true });
    }
    return this.builder.build({
      runtime: 'ruby',
      producer: 'stackprof',
      precision: isSampled ? 'estimate' : 'exact',
      granularity: raw && !lines ? 'function' : 'line',
      root: '',
      command: [],
      cwd: this.script.folder,
    });
  }

  private addStacks(raw: ArrayLike<number>, lines: ArrayLike<number> | undefined): void {
    if (lines && lines.length !== raw.length) throw damaged(this.name, 'raw and raw_lines differ in length');
    for (let at = 0; at < raw.length;) {
      const depth = raw[at++];
      const samples = isCount(depth) ? raw[at + depth] : undefined;
      if (!isCount(samples)) throw damaged(this.name, `the stack at index ${at - 1} of raw is cut short`);
      let stack = NONE;
      for (const end = at + depth!; at < end; at++)
        stack = this.builder.stack(stack, this.frame(raw[at]!, lines?.[at]));
      at++;
      this.add(stack, samples);
    }
  }

  private addInnermostFrames(): void {
    for (const [id, frame] of Object.entries(this.dump.frames)) {
      const addAt = (line: number, samples: number) =>
        samples > 0 && this.add(this.builder.stack(NONE, this.frame(Number(id), line)), samples);
      let rest = frame.samples;
      for (const [line, [, samples]] of Object.entries(frame.lines ?? {})) {
        addAt(Number(line), samples);
        rest -= samples;
      }
      addAt(0, rest);
    }
    this.builder.warn({
      code: 'no-stacks',
      message:
        'The dump has no call stacks, so a line lacks the objects made by the methods that it calls, C methods too. Record with `raw: true`.',
      incomplete: true,
    });
  }

  /** With no `line`, the frame stands for its whole method. */
  private frame(id: number, line: number | undefined): number {
    let byLine = this.frames.get(id);
    if (!byLine) this.frames.set(id, (byLine = new Map()));
    let index = byLine.get(line);
    if (index !== undefined) return index;

    const frame = typeof id === 'number' ? this.dump.frames[id] : undefined;
    if (!frame) throw damaged(this.name, `a stack names the frame ${id}, which is not listed`);
    if (line !== undefined && !lineNumber.safeParse(line).success) throw damaged(this.name, `${line} is not a line`);
    const path = frame.file && (this.script.fullPaths.get(frame.file) ?? frame.file);
    const file = path && path !== '<cfunc>' ? this.builder.file(rubySourceFile(path)) : NONE;
    const placed = (value: number) => (file === NONE ? 0 : Math.max(value, 0));
    const firstLine = placed(frame.line ?? 0);
    index = this.builder.frame({ file, line: placed(line ?? firstLine), method: frame.name || '(unknown)', firstLine });
    byLine.set(line, index);
    return index;
  }

  private add(stack: number, samples: number): void {
    this.placedSamples += samples;
    if (samples > 0)
      this.builder.add(this.process, stack, this.klass, { objects: samples * (this.dump.interval ?? 1) });
  }
}

/** Reads the JSON of a StackProf run in object mode, which counts objects and knows neither sizes nor classes. */
export function importStackprof(json: unknown, name: string): Profile {
  const { mode } = checkShape(Dump.pick({ mode: true }), json, name);
  if (mode !== 'object') {
    throw new UserError(
      `${name} is a stackprof dump in ${mode} mode, which holds no allocations.`,
      'Record with `StackProf.run(mode: :object, raw: true)`.',
    );
  }
  // One at a time first, since zod describes every wrong entry of a record.
  for (const [id, frame] of Object.entries((json as { frames?: object }).frames ?? {}))
    checkShape(Dump.shape.frames, { [id]: frame }, name);
  return new StackprofImport(checkShape(Dump, json, name), name).build();
}
