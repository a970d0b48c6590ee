import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import { hasOnlyCutCalls, type Unit } from '../../model/profile/units';
import type { CallFigures, UnitCall } from '../../model/query/calls';

/** A dash for what is not known. A mean of a few queries keeps a decimal. */
export function formatCallValue(column: keyof CallFigures, value: number | undefined): string {
  if (value === undefined) return '–';
  if (column === 'bytesPerCall') return formatBytes(value);
  if (column === 'queriesPerCall' && value < 10) return String(Number(value.toFixed(1)));
  return column === 'calls' ? formatInteger(value) : formatCount(value);
}

/** Such as `12 calls`, or `1 unfinished call` for a unit that has no whole one. */
export function callsText({ calls, cutCalls = 0 }: Unit): string {
  const [count, noun] = hasOnlyCutCalls({ calls, cutCalls }) ? [cutCalls, 'unfinished call'] : [calls, 'call'];
  return `${formatInteger(count)} ${noun}${count === 1 ? '' : 's'}`;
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
