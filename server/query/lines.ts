import type { Figures } from '../profile/metrics';
import { NONE } from '../profile/model';
import { aggregate } from './aggregate';
import type { Charge } from './charge';
import { groupFrames } from './keys';
import { isEmpty } from './tally';
import type { ProfileView } from './view';

export interface LineFigures {
  /** 1-based, as recorded. */
  line: number;
  figures: Figures;
}

/** One pass serves every file, so that opening another costs only its own lines. */
function lineTable(view: ProfileView, charge: Charge) {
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
