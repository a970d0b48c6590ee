import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import { countCalls, hasSucceeded } from '../../model/profile/call-groups';
import { hasOnlyCutCalls, type Unit, type UnitKind } from '../../model/profile/units';
import { wholeCalls, type CallFigures, type UnitCall } from '../../model/query/calls';
import { unitGroups } from '../../model/query/context-groups';
import { ASSETS } from '../../model/query/shown-units';

/** What people call one call of each kind of unit. */
export const CALL_NOUNS: Record<UnitKind, string> = {
  request: 'request',
  job: 'job',
  graphql: 'operation',
  test: 'test',
  task: 'task',
  custom: 'unit',
};

/** A small mean keeps a decimal. */
export function formatMean(value: number): string {
  return value < 10 ? String(Number(value.toFixed(1))) : formatCount(value);
}

/** A dash for what is not known. */
export function formatCallValue(column: keyof CallFigures, value: number | undefined): string {
  if (value === undefined) return '–';
  if (column === 'bytesPerCall') return formatBytes(value);
  if (column === 'queriesPerCall') return formatMean(value);
  return column === 'calls' ? formatInteger(value) : formatCount(value);
}

/** What a reader must know of the calls behind a unit's figures, such as `still cold` or `2 failed`. */
export function callRemarks(unit: Unit): string[] {
  if (!unit.shown || unit.calls === 0) return [];
  const all = wholeCalls(unit);
  const outcomes = (['failed', 'skipped'] as const).flatMap((outcome) => {
    const count = countCalls(unitGroups(unit).filter(({ traits }) => traits.outcome === outcome));
    return count === 0 ? [] : [count === all ? outcome : `${formatInteger(count)} ${outcome}`];
  });
  // A test or a task is meant to run once.
  const isCold = unit.firstCalls === unit.calls && unit.kind !== 'test' && unit.kind !== 'task' && unit.name !== ASSETS;
  return [...outcomes, ...(isCold && unit.shown.typical.some(hasSucceeded) ? ['still cold'] : [])];
}

/** Such as `12 calls`, `1 call, still cold`, or `1 unfinished call` for a unit that has no whole one. */
export function callsText(unit: Unit): string {
  const [count, noun] = hasOnlyCutCalls(unit) ? [unit.cutCalls!, 'unfinished call'] : [wholeCalls(unit), 'call'];
  return [`${formatInteger(count)} ${noun}${count === 1 ? '' : 's'}`, ...callRemarks(unit)].join(', ');
}

/** Says what the figures of a warm call leave out; empty where that is nothing. */
export function warmUpText({ warmUpBytes }: UnitCall): string {
  return warmUpBytes ? `Warm-up, left out: its first call allocated ${formatBytes(warmUpBytes)} more.` : '';
}

/** Such as `151 queries`; empty where there were none. */
export function queriesText({ queriesPerCall }: CallFigures): string {
  const amount = formatCallValue('queriesPerCall', queriesPerCall);
  return queriesPerCall ? `${amount} ${amount === '1' ? 'query' : 'queries'}` : '';
}

/** Such as `2.9 MB · 31k objects · 151 queries per call · 12 calls`. */
export function callText({ unit, figures, ofCall: { bytes = 0, objects = 0 } }: UnitCall): string {
  const cost = [formatBytes(bytes), `${formatCount(objects)} objects`, queriesText(figures)]
    .filter(Boolean)
    .join(' · ');
  return `${cost} ${hasOnlyCutCalls(unit) ? 'in' : 'per call ·'} ${callsText(unit)}`;
}
