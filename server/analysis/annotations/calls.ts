// The charge `own` leaves a line without what the own code that it calls allocates. This finds that part.
import { columnOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { groupFrames } from '../../model/query/keys';
import { figuresOfRows } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { weightField } from '../wording/phrases';
import { ownCharges, routesThrough, type Route } from './routes';

export interface Caused {
  figures: Figures;
  /** A frame on the line that is charged with the largest part. */
  hottestFrame: number;
}

interface Lines {
  firstLine: number;
  lastLine: number;
}

/** What the routes lead to, but for the lines themselves. */
function causedBy(view: ProfileView, routes: Route[], file: number, lines: Lines, lead: Field): Caused | undefined {
  if (routes.length === 0) return undefined;
  const [{ lineGroups, tally }, { sampleFrames }] = [ownCharges(view), groupFrames(view, ['line'])];
  const weightOf = columnOf(tally.columns, weightField(lead));
  const weights = new Float64Array(sampleFrames.length);
  const cells = new Int32Array(routes.reduce((count, route) => count + route.cells.length, 0));
  let [count, hottest] = [0, -1];
  for (const route of routes) {
    for (const cell of route.cells) {
      const group = lineGroups[cell]!;
      const charged = view.profile.frames[sampleFrames[group]!]!;
      if (charged.file === file && charged.line >= lines.firstLine && charged.line <= lines.lastLine) continue;
      cells[count++] = cell;
      weights[group]! += weightOf(cell);
      if (hottest < 0 || weights[group]! > weights[hottest]!) hottest = group;
    }
  }
  if (count === 0) return undefined;
  return { figures: figuresOfRows(tally.columns, cells.subarray(0, count)), hottestFrame: sampleFrames[hottest]! };
}

/** By recorded line: what is charged to other lines while that line is calling them. */
export function causedByLine(view: ProfileView, file: number, lead: Field): Map<number, Caused> {
  return view.memo(`caused ${file} ${lead}`, () => {
    const byLine = new Map<number, Route[]>();
    for (const route of routesThrough(view, file)) {
      for (const line of route.through) if (!byLine.get(line)?.push(route)) byLine.set(line, [route]);
    }
    const found = new Map<number, Caused>();
    for (const [line, routes] of byLine) {
      const caused = causedBy(view, routes, file, { firstLine: line, lastLine: line }, lead);
      if (caused) found.set(line, caused);
    }
    return found;
  });
}

/** What is charged to lines outside a method or class while it is calling them. */
export function causedByRange(view: ProfileView, file: number, lines: Lines, lead: Field): Caused | undefined {
  const isWithin = (line: number) => line >= lines.firstLine && line <= lines.lastLine;
  return causedBy(
    view,
    routesThrough(view, file).filter(({ through }) => through.some(isWithin)),
    file,
    lines,
    lead,
  );
}
