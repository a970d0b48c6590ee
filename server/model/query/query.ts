import { columnOf, leadingField, type Field } from '../profile/fields';
import type { Figures } from '../profile/metrics';
import { NONE } from '../profile/model';
import { PairTable } from '../profile/pair-table';
import type { Charge, Key } from '../profile/vocabulary';
import { aggregate, type RowGroups } from './aggregate';
import { byContext, type Doing } from './by-context';
import { frameFilter, rowFilter, type Condition } from './filter';
import { groupFrames, isPlaceKey } from './keys';
import { loadedFrames } from './loaded-gem';
import { heldRows, peakOfUnit, worstOfEachUnit } from './peaks';
import { isAboutContext, phaseOf, requireContexts, within } from './scope';
import { zerosLike } from './tally';
import { viewByTest, viewByUnit } from './tests-apart';
import type { ProfileView } from './view';

export interface Query {
  by: readonly Key[];
  charge: Charge;
  where?: readonly Condition[];
  /** A further test of the frame that takes the charge; it is given NONE for the empty stack. */
  frames?: (frame: number) => boolean;
  /** Largest first. By default, the profile's leading field. */
  sort?: Field;
  /** 0, the default, is all rows. */
  top?: number;
}

export interface QueryRow extends Doing {
  /** One of the row's frames, to give to `placeOf`. Only what the query's keys fix holds for the whole row. */
  frame: number;
  /** An index into the profile's classes; NONE unless that is a key. */
  class: number;
  /** An index into the profile's processes; NONE unless that is a key. */
  process: number;
  figures: Figures;
  /** Under a key about contexts: the parts of the figures that ContextCells has. */
  work?: Figures;
  warm?: Figures;
  cold?: Figures;
}

export interface QueryResult {
  rows: QueryRow[];
  /** How many rows there were before `top` cut them. */
  rowCount: number;
}

/** Each group is a kind, which is a class and a process, in a context. Only what a key names is told apart. */
function groupRows({ profile }: ProfileView, by: readonly Key[], where: readonly Condition[]) {
  if (by.every(isPlaceKey) && where.every((it) => isPlaceKey(it.key) || isAboutContext(it))) return undefined;
  const passes = rowFilter(profile, where);
  const [byClass, byProcess] = [by.includes('class'), by.includes('process')];
  const contextOf = by.some((key) => isAboutContext({ key })) && requireContexts(profile) && profile.rows.context;
  const [kindPairs, pairs] = [new PairTable(), new PairTable()];
  const groupOf = profile.rows.class.map((klass, row) => {
    const process = profile.rows.process[row]!;
    if (!passes.classes[klass] || !passes.processes[process]) return NONE;
    const kind = kindPairs.intern(byClass ? klass : NONE, byProcess ? process : NONE);
    return contextOf ? pairs.intern(contextOf[row]!, kind) : kind;
  });
  const [[classes, processes], [contexts, kinds]] = [kindPairs.columns(), pairs.columns()];
  const split = contextOf && ((group: number): [number, number] => [contexts[group]!, kinds[group]!]);
  const count = contextOf ? pairs.size : kindPairs.size;
  return { groupOf, count, classes, processes, split } satisfies RowGroups & Record<string, unknown>;
}

/** The cells of a query, and what each is under its keys. The conditions on units and phases have been applied. */
function sumCells(view: ProfileView, request: Query) {
  const { by, where = [] } = request;
  const places = groupFrames(view, by.filter(isPlaceKey));
  const tests = [frameFilter(view, where), request.frames].filter((test) => test !== undefined);
  const groupOf = places.groupOf.map((group, at) => (tests.every((test) => test(at - 1)) ? group : NONE));
  const rows = groupRows(view, by, where);

  const placeKeys = [...by, ...where.map(({ key }) => key)].filter(isPlaceKey);
  const everyFrame = placeKeys.length > 0 && placeKeys.every((key) => key === 'method');
  // With no frames to tell apart, all charges agree, and `self` is the cheapest.
  const charge = placeKeys.length > 0 || request.frames ? request.charge : 'self';
  const isByLoadedGem = by.includes('gem') && charge === 'own' && phaseOf(view) === 'loading';
  const charged = isByLoadedGem ? view.memo('loaded frames', () => loadedFrames(view)) : undefined;
  const summed = aggregate(view, { charge, frames: { groupOf, count: places.count }, rows, everyFrame, charged });
  const split = rows?.split ? byContext(view.profile, summed, rows.split, request) : undefined;
  const cells = split ?? summed;
  const keysOf = (cell: number) => ({
    frame: places.sampleFrames[cells.frameGroup[cell]!]!,
    class: rows?.classes[cells.rowGroup[cell]!] ?? NONE,
    process: rows?.processes[cells.rowGroup[cell]!] ?? NONE,
    ...split?.doings[cell],
  });
  return { cells, parts: split?.parts, keysOf };
}

/** Under the key `unit`, a row's peak is at the unit's own worst moment, and not at that of the process. */
function usePeaksOfCalls(
  view: ProfileView,
  request: Query,
  { cells, parts, keysOf }: ReturnType<typeof sumCells>,
): void {
  const peaks = cells.tally.columns.peakBytes;
  if (!peaks || !parts) return;
  const { by, where = [] } = request;
  const identityOf = ({ frame, class: klass, process, unit, phase, format, field }: ReturnType<typeof keysOf>) =>
    [frame, klass, process, unit, phase, format, field].join(' ');
  const held = view.narrowed(
    { ...view.profile, rows: heldRows(view.profile, worstOfEachUnit(view.profile, by.includes('format'))) },
    view.scope,
  );
  const ofCalls = sumCells(held, request);
  const found = new Map(
    Array.from(ofCalls.cells.frameGroup, (_, cell) => [
      identityOf(ofCalls.keysOf(cell)),
      ofCalls.cells.tally.columns.peakBytes![cell]!,
    ]),
  );
  const isWholeUnit =
    !request.frames &&
    [...by, ...where.map(({ key }) => key)].every((key) => key !== 'field' && isAboutContext({ key }));
  for (let cell = 0; cell < cells.frameGroup.length; cell++) {
    const keys = keysOf(cell);
    if (keys.unit === NONE) continue;
    const isWork = (keys.phase ?? phaseOf(view)) !== 'loading';
    const peak = isWholeUnit && isWork ? peakOfUnit(view.profile, keys)?.bytes : found.get(identityOf(keys));
    for (const tally of [cells.tally, ...Object.values(parts)]) tally.columns.peakBytes![cell] = peak ?? 0;
  }
}

/** Groups, filters and ranks a profile's figures. Rows in which every figure is zero are left out. */
export function query(whole: ProfileView, request: Query): QueryResult {
  const { by, where = [], top = 0 } = request;
  const narrowed = within(whole, where);
  const asksForProcess = by.includes('process') || where.some(({ key }) => key === 'process');
  const view = asksForProcess ? viewByTest(narrowed) : by.includes('unit') ? viewByUnit(narrowed) : narrowed;
  const summed = sumCells(view, request);
  if (by.includes('unit')) usePeaksOfCalls(view, request, summed);
  const { cells, parts, keysOf } = summed;

  const columns = Object.values(cells.tally.columns);
  const sortBy = columnOf(cells.tally.columns, leadingField(view.profile, request.sort));
  const thenBy = columnOf(cells.tally.columns, leadingField(view.profile));
  const ranked = cells.frameGroup
    .map((_, cell) => cell)
    .filter((cell) => columns.some((column) => column[cell]! > 0))
    .sort(
      (a, b) => sortBy(b) - sortBy(a) || thenBy(b) - thenBy(a) || cells.frameGroup[a]! - cells.frameGroup[b]! || a - b,
    );

  return {
    rowCount: ranked.length,
    rows: Array.from(top > 0 ? ranked.subarray(0, top) : ranked, (cell) => ({
      ...keysOf(cell),
      figures: cells.tally.figuresAt(cell),
      ...(parts && {
        work: parts.work.figuresAt(cell),
        warm: parts.warm.figuresAt(cell),
        cold: parts.cold.figuresAt(cell),
      }),
    })),
  };
}

/** The figures of everything that passes the filters, each allocation once. */
export function queryTotals(view: ProfileView, filters: Pick<Query, 'charge' | 'where' | 'frames'>): Figures {
  return query(view, { ...filters, by: [] }).rows[0]?.figures ?? zerosLike(view.totals);
}
