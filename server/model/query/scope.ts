// Narrows a view to a unit or a phase. Whatever reads the narrowed view then needs to know of neither.
import { UserError } from '../../base/user-error';
import { growsWithCalls, type Figures, type Metric } from '../profile/metrics';
import type { Profile } from '../profile/model';
import { changeRows, mapFigures, selectRows } from '../profile/rows';
import { hasOnlyCutCalls, isCutIn, NO_UNIT, PHASES, type Context, type Phase } from '../profile/units';
import { nameTest, parseCondition, type Condition } from './filter';
import { withPeakOfWorstCall } from './peaks';
import { foldedTests, rowsByTest } from './tests-apart';
import type { ProfileView } from './view';

export const WORK: Condition = { key: 'phase', value: 'work' };
export const LOADING: Condition = { key: 'phase', value: 'loading' };

export function isAboutContext({ key }: Pick<Condition, 'key'>): boolean {
  return key === 'unit' || key === 'phase' || key === 'format' || key === 'field';
}

/** Reads conditions that must all be on units and phases. */
export function parseScope(texts: string[] = []): Condition[] {
  const where = texts.map(parseCondition);
  const stray = where.find((condition) => !isAboutContext(condition));
  if (!stray) return where;
  throw new UserError(
    `This command cannot filter by ${stray.key}.`,
    'Use unit, phase, format or field, or `heapline report`.',
  );
}

export function requireContexts({ contexts }: Profile): Context[] {
  if (contexts) return contexts;
  throw new UserError(
    'The profile does not know in which unit or phase its objects were made.',
    'Record a Ruby program with this release of `heapline run`.',
  );
}

/**
 * Whether a unit's name passes. A whole name stands for itself alone, even if it holds a `*`. An action that is shown
 * only by its formats also passes by its plain name.
 */
export function unitTest({ units = [] }: Profile, where: readonly Condition[]): (name: string) => boolean {
  const tests = where
    .filter(({ key }) => key === 'unit')
    .map(({ value }) => {
      if (value === NO_UNIT || units.some(({ name }) => name === value)) return (name: string) => name === value;
      const matches = nameTest(value);
      const renamed = new Set(units.flatMap(({ name, shown }) => (shown?.recorded.name === value ? [name] : [])));
      return (name: string) => name !== NO_UNIT && (matches(name) || renamed.has(name));
    });
  return (name) => tests.length === 0 || tests.some((test) => test(name));
}

/** The format of the innermost request's response. */
export function formatIn({ traits }: Context): string | undefined {
  return traits?.findLast(({ format }) => format)?.format;
}

/** Undefined where no condition has this key. */
export function traitTest(
  where: readonly Condition[],
  wanted: 'format' | 'field',
): ((name?: string) => boolean) | undefined {
  const tests = where.filter(({ key }) => key === wanted).map(({ value }) => nameTest(value));
  return tests.length > 0 ? (name = NO_UNIT) => tests.some((test) => test(name)) : undefined;
}

/** Whether each of the profile's contexts passes; undefined where no condition is about them. */
export function contextFilter(profile: Profile, where: readonly Condition[]): boolean[] | undefined {
  if (!where.some(isAboutContext)) return undefined;
  const phases = where.filter(({ key }) => key === 'phase').map(({ value }) => value);
  const test = unitTest(profile, where);
  const passes = (profile.units ?? []).map(({ name }) => test(name));
  const passesFormat = traitTest(where, 'format') ?? (() => true);
  const passesField = traitTest(where, 'field') ?? (() => true);
  const asksForUnit = where.some(({ key }) => key === 'unit');
  const passesWithNoUnit = ({ withoutTest }: Context) => (withoutTest ? !asksForUnit : test(NO_UNIT));
  return requireContexts(profile).map(
    (context) =>
      (phases.length === 0 || phases.includes(context.phase)) &&
      passesFormat(formatIn(context)) &&
      passesField(context.field) &&
      (context.units.length === 0 ? passesWithNoUnit(context) : context.units.some((unit) => passes[unit])),
  );
}

/** The view of the rows that pass the conditions on units and phases. Other conditions are not applied. */
export function within(view: ProfileView, where: readonly Condition[] = []): ProfileView {
  const scope = where.filter(isAboutContext);
  if (scope.length === 0) return view;
  return view.memo(`within ${JSON.stringify(scope)}`, () => {
    const { profile } = view;
    const passes = contextFilter(profile, scope)!;
    const passesUnit = scope.some(({ key }) => key === 'unit') && unitTest(profile, scope);
    const hasTest = passesUnit && [...foldedTests(view)].some((unit) => passesUnit(profile.units![unit]!.name));
    const all = hasTest ? rowsByTest(profile) : profile.rows;
    const rows = passes.every(Boolean)
      ? all
      : changeRows(all, (it) => selectRows(it, (row) => passes[it.context![row]!]!));
    const events = profile.events?.filter(({ context }) => passes[context]);
    const narrowed = {
      ...profile,
      rows,
      events,
      worstCalls: profile.worstCalls?.filter(({ context }) => passes[context]),
    };
    const isOfCalls = passesUnit && !passesUnit(NO_UNIT);
    return view.narrowed(isOfCalls ? withPeakOfWorstCall(narrowed) : narrowed, {
      where: [...view.scope.where, ...scope],
    });
  });
}

/** Undefined for a view of both. */
export function phaseOf({ scope }: ProfileView): Phase | undefined {
  const phases = PHASES.filter((phase) => scope.where.some(({ key, value }) => key === 'phase' && value === phase));
  return phases.length === 1 ? phases[0] : undefined;
}

/** What people are shown unless they ask: work, in a profile that can tell it from loading. */
export function workUnlessAsked(profile: Profile, where: readonly Condition[] = []): Condition[] {
  return profile.contexts && !where.some(({ key }) => key === 'phase') ? [...where, WORK] : [...where];
}

/** The figures of one of so many calls. A maximum or a peak stays as it is. */
export function perCall(figures: Figures, calls: number): Figures {
  const entries = Object.entries(figures) as [Metric, number][];
  return Object.fromEntries(entries.map(([metric, value]) => [metric, value / divisorOf(metric, calls)]));
}

function divisorOf(metric: Metric, calls: number): number {
  return growsWithCalls(metric) ? Math.max(calls, 1) : 1;
}

/** The index of the unit that a view has been narrowed to, if that is one alone. */
export function soleUnit({ profile, scope }: ProfileView): number | undefined {
  if (!scope.where.some(({ key }) => key === 'unit')) return undefined;
  const test = unitTest(profile, scope.where);
  const chosen = (profile.units ?? []).flatMap(({ name }, unit) => (test(name) ? [unit] : []));
  return chosen.length === 1 && !test(NO_UNIT) ? chosen[0] : undefined;
}

/** A view of one unit's work gives that of its mean call. Any other stays as it is, as does one without a whole call. */
export function perCallView(view: ProfileView): ProfileView {
  const { profile, scope } = view;
  const unit = soleUnit(view) ?? -1;
  const counts = profile.units?.[unit];
  if (!counts || hasOnlyCutCalls(counts) || phaseOf(view) !== 'work' || traitTest(scope.where, 'format')) return view;
  const { calls } = counts;
  return view.memo('per call', () => {
    const isCounted = profile.contexts!.map((context) => !isCutIn(context, unit));
    const rows = changeRows(profile.rows, (table) => {
      const whole = selectRows(table, (row) => isCounted[table.context![row]!]!);
      const figures = mapFigures(whole, (column, metric) => {
        const divisor = divisorOf(metric, calls);
        return column.map((value) => value / divisor);
      });
      return { ...whole, figures };
    });
    const events = profile.events
      ?.filter(({ context }) => isCounted[context])
      .map((it) => ({ ...it, count: it.count / Math.max(calls, 1), amount: it.amount / Math.max(calls, 1) }));
    return view.narrowed({ ...profile, rows, events }, { ...view.scope, calls });
  });
}
