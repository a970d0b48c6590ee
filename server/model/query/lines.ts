import type { Figures } from '../profile/metrics';
import { NONE } from '../profile/model';
import type { Charge } from '../profile/vocabulary';
import { aggregate } from './aggregate';
import { groupFrames } from './keys';
import { isEmpty, joinFigures } from './tally';
import type { ProfileView } from './view';

export interface LineFigures {
  /** 1-based, as recorded. */
  line: number;
  figures: Figures;
}

/** One pass serves every file, so that opening another costs only its own lines. */
export function lineTable(view: ProfileView, charge: Charge) {
  return view.memo(`lines ${charge}`, () => {
    const frames = groupFrames(view, ['line']);
    const { frameGroup, tally } = aggregate(view, { charge, frames });
    const byFile = view.profile.files.map(() => [] as { line: number; cell: number }[]);
    frameGroup.forEach((group, cell) => {
      const { file = NONE, line = 0 } = view.profile.frames[frames.sampleFrames[group]!] ?? {};
      if (line > 0) byFile[file]?.push({ line, cell });
    });
    return { byFile, tally };
  });
}

/** The lines of one file that have figures, in order. */
export function linesOf(view: ProfileView, file: number, charge: Charge): LineFigures[] {
  const { byFile, tally } = lineTable(view, charge);
  return (byFile[file] ?? [])
    .map(({ line, cell }) => ({ line, figures: tally.figuresAt(cell) }))
    .filter(({ figures }) => !isEmpty(figures))
    .sort((a, b) => a.line - b.line);
}

/** Recorded lines, 1-based and both within it. Ranges of one depth do not overlap. */
export interface LineRange {
  firstLine: number;
  lastLine: number;
  depth: number;
}

/** The figures of each range of a file's lines. Under `total`, a stack that passes through one twice counts once. */
export function rangesOf(view: ProfileView, file: number, ranges: LineRange[], charge: Charge): Figures[] {
  const holds = ({ firstLine, lastLine }: LineRange, line: number) => line >= firstLine && line <= lastLine;
  if (charge !== 'total') {
    const lines = linesOf(view, file, charge);
    return ranges.map((range) =>
      joinFigures(lines.filter(({ line }) => holds(range, line)).map(({ figures }) => figures)),
    );
  }
  const found: Figures[] = ranges.map(() => ({}));
  for (const depth of new Set(ranges.map((range) => range.depth))) {
    const groupOf = new Int32Array(view.profile.frames.length + 1).fill(NONE);
    view.profile.frames.forEach((frame, index) => {
      if (frame.file === file)
        groupOf[index + 1] = ranges.findIndex((range) => range.depth === depth && holds(range, frame.line));
    });
    const { frameGroup, tally } = aggregate(view, { charge, frames: { groupOf, count: ranges.length } });
    frameGroup.forEach((range, cell) => (found[range] = tally.figuresAt(cell)));
  }
  return found;
}
