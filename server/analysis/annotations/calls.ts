// The charge `own` leaves a line without what the own code that it calls allocates. This finds that part.
import { columnOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { NONE } from '../../model/profile/model';
import { chargedNodes, RANK } from '../../model/query/charge';
import { groupFrames, placeOf } from '../../model/query/keys';
import { Tally } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { weightField } from '../wording/phrases';

/** What one line is charged for, when reached through certain lines of a file. */
interface Route {
  /** The file's calling lines, as recorded. */
  through: number[];
  /** A frame on the charged line. */
  frame: number;
  /** Of its figures in the file's tally. */
  slot: number;
}

export interface Caused {
  figures: Figures;
  /** A frame on the line that is charged with the largest part. */
  hottestFrame: number;
}

/** A block or a class body stands right below the line that enters it, with figures of its own. */
function isBodyOf(view: ProfileView, caller: number, callee: number): boolean {
  const [outer, inner] = [view.profile.frames[caller]!, view.profile.frames[callee]!];
  if (outer.file !== inner.file) return false;
  if (/^(<class:|<module:|singleton class)/.test(inner.method)) return true;
  // Some Rubies give a block the very name of its method.
  return placeOf(view, callee).method === placeOf(view, caller).method && inner.line >= outer.line;
}

/** For each node, the set of the file's lines that called own code on the way to it. Set 0 is empty. */
function callingLines(view: ProfileView, file: number): { sets: number[][]; setOf: Int32Array } {
  const { frames, stacks } = view.profile;
  const { ranks } = view;
  // A pass-through, such as a test's request, takes no charge and is still a caller.
  const ownNodes = view.memo('own nodes', () => chargedNodes(view.profile, ranks, RANK.own));
  const sets: number[][] = [[]];
  const grown = [new Map<number, number>()];
  const withLine = (set: number, line: number) => {
    if (!grown[set]!.has(line)) {
      const isNew = !sets[set]!.includes(line);
      if (isNew) grown.push(new Map());
      grown[set]!.set(line, isNew ? sets.push([...sets[set]!, line]) - 1 : set);
    }
    return grown[set]!.get(line)!;
  };
  const isInFile = Uint8Array.from(frames, (frame) => Number(frame.file === file));
  const setOf = new Int32Array(stacks.parent.length);
  for (let node = 0; node < setOf.length; node++) {
    const parent = stacks.parent[node]!;
    if (parent === NONE) continue;
    setOf[node] = setOf[parent]!;
    const callee = stacks.frame[node]!;
    if (ranks[callee] !== RANK.own) continue;
    const caller = stacks.frame[ownNodes[parent]!]!;
    if (isInFile[caller] && !isBodyOf(view, caller, callee)) setOf[node] = withLine(setOf[node]!, frames[caller]!.line);
  }
  return { sets, setOf };
}

function routesThrough(view: ProfileView, file: number): { routes: Route[]; tally: Tally } {
  if (!view.isOwn(file)) return { routes: [], tally: new Tally({}, 0) };
  return view.memo(`routes ${file}`, () => {
    const { rows } = view.profile;
    const { sets, setOf } = callingLines(view, file);
    const { ranks } = view;
    const [charged, { groupOf, count, sampleFrames }] = [view.chargedFrames('own'), groupFrames(view, ['line'])];
    const slots = new Map<number, number>();
    const targets = rows.stack.map((stack, row) => {
      if (!setOf[stack] || ranks[charged[row]!] !== RANK.own) return NONE;
      const key = setOf[stack] * count + groupOf[charged[row]! + 1]!;
      if (!slots.has(key)) slots.set(key, slots.size);
      return slots.get(key)!;
    });
    const tally = new Tally(rows.figures, slots.size);
    const everyRow = targets.map((_, row) => row);
    tally.add(rows.figures, everyRow, targets);
    const routes = [...slots].map(([key, slot]) => ({
      through: sets[Math.floor(key / count)]!,
      frame: sampleFrames[key % count]!,
      slot,
    }));
    return { routes, tally };
  });
}

function sumOf(routes: Route[], { columns }: Tally, lead: Field): Caused {
  const sizeOf = columnOf(columns, weightField(lead));
  const sizes = new Map<number, number>();
  for (const { frame, slot } of routes) sizes.set(frame, (sizes.get(frame) ?? 0) + sizeOf(slot));
  const [hottestFrame] = [...sizes].reduce((most, next) => (next[1] > most[1] ? next : most));
  const sum = new Tally(columns, 1);
  sum.add(columns, Int32Array.from(routes.map(({ slot }) => slot)), new Int32Array(routes.length));
  return { figures: sum.figuresAt(0), hottestFrame };
}

function endsWithin(view: ProfileView, { frame }: Route, file: number, firstLine: number, lastLine: number): boolean {
  const charged = view.profile.frames[frame]!;
  return charged.file === file && charged.line >= firstLine && charged.line <= lastLine;
}

/** By recorded line: what is charged to other lines while that line is calling them. */
export function causedByLine(view: ProfileView, file: number, lead: Field): Map<number, Caused> {
  return view.memo(`caused ${file} ${lead}`, () => {
    const byLine = new Map<number, Route[]>();
    const { routes: all, tally } = routesThrough(view, file);
    for (const route of all) {
      for (const line of route.through) {
        if (endsWithin(view, route, file, line, line)) continue;
        if (!byLine.get(line)?.push(route)) byLine.set(line, [route]);
      }
    }
    return new Map([...byLine].map(([line, routes]) => [line, sumOf(routes, tally, lead)]));
  });
}

/** What is charged to lines outside a method or class while it is calling them. */
export function causedByRange(
  view: ProfileView,
  file: number,
  { firstLine, lastLine }: { firstLine: number; lastLine: number },
  lead: Field,
): Caused | undefined {
  const { routes: all, tally } = routesThrough(view, file);
  const routes = all.filter(
    (route) =>
      route.through.some((line) => line >= firstLine && line <= lastLine) &&
      !endsWithin(view, route, file, firstLine, lastLine),
  );
  return routes.length > 0 ? sumOf(routes, tally, lead) : undefined;
}
