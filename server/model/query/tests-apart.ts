// A folded profile holds what its tests allocated twice: with stacks and classes but for no test in particular, and in
// `rows.ofTests` by test, process and own line. These put together the rows that answer a question about tests.
import type { Profile, RowTable } from '../profile/model';
import { gather } from '../profile/columns';
import { indexesWhere, joinRows } from '../profile/rows';
import type { Context } from '../profile/units';
import type { ProfileView } from './view';

/** Each allocation once, with all the units around it and with its process. */
export function rowsByTest({ rows, contexts = [] }: Profile): RowTable {
  if (!rows.ofTests) return rows;
  const others = indexesWhere(rows.stack.length, (row) => !contexts[rows.context![row]!]!.withoutTest);
  return others.length > 0 ? joinRows([{ table: rows, rows: others }, { table: rows.ofTests }], rows) : rows.ofTests;
}

export function viewByTest(view: ProfileView): ProfileView {
  const { profile, scope } = view;
  if (!profile.rows.ofTests) return view;
  return view.memo('by test', () => view.narrowed({ ...profile, rows: rowsByTest(profile) }, scope));
}

function testAlone({ phase, units, firstCalls, traits, atypical }: Context): Context {
  const isTest = (unit: number) => unit === units[0];
  return {
    phase,
    units: units.slice(0, 1),
    firstCalls: firstCalls.filter(isTest),
    traits: traits?.slice(0, 1),
    atypical: atypical?.filter(isTest),
  };
}

/**
 * For a table by unit, in which an allocation counts for each unit around it. A request or a job within a test keeps its
 * stacks and classes, so its allocations are here twice: for it, and for the test.
 */
export function viewByUnit(view: ProfileView): ProfileView {
  const { rows, contexts = [] } = view.profile;
  const { ofTests } = rows;
  if (!ofTests) return view;
  if (!contexts.some(({ withoutTest, units }) => withoutTest && units.length > 0)) return viewByTest(view);
  return view.memo('by unit', () => {
    const isOfSomeUnit = contexts.map(({ withoutTest, units }) => !withoutTest || units.length > 0);
    const alone = Int32Array.from(contexts, (_, context) => contexts.length + context);
    const joined = joinRows(
      [
        { table: rows, rows: indexesWhere(rows.stack.length, (row) => isOfSomeUnit[rows.context![row]!]!) },
        { table: { ...ofTests, context: gather(alone, ofTests.context!) } },
      ],
      rows,
    );
    const profile = { ...view.profile, rows: joined, contexts: [...contexts, ...contexts.map(testAlone)] };
    return view.narrowed(profile, view.scope);
  });
}

/** The units whose figures are in `rows.ofTests`. */
export function foldedTests(view: ProfileView): Set<number> {
  return view.whole.memo('folded tests', () => {
    const { rows, contexts = [] } = view.whole.profile;
    const isUsed = new Uint8Array(contexts.length);
    for (const context of rows.ofTests?.context ?? []) isUsed[context] = 1;
    return new Set(contexts.flatMap(({ units }, context) => (isUsed[context] ? units.slice(0, 1) : [])));
  });
}
