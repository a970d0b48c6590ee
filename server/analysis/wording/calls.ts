import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import type { CallFigures } from '../../model/query/calls';

/** A dash for what is not known. A mean of a few queries keeps a decimal. */
export function formatCallValue(column: keyof CallFigures, value: number | undefined): string {
  if (value === undefined) return '–';
  if (column === 'bytesPerCall') return formatBytes(value);
  if (column === 'queriesPerCall' && value < 10) return String(Number(value.toFixed(1)));
  return column === 'calls' ? formatInteger(value) : formatCount(value);
}

export function callsText(calls: number): string {
  return `${formatInteger(calls)} ${calls === 1 ? 'call' : 'calls'}`;
}

/** Such as `151 queries`; empty where there were none. */
export function queriesText({ queriesPerCall }: CallFigures): string {
  const amount = formatCallValue('queriesPerCall', queriesPerCall);
  return queriesPerCall ? `${amount} ${amount === '1' ? 'query' : 'queries'}` : '';
}

/** Such as `2.9 MB · 31k objects · 151 queries per call · 12 calls`. */
export function callText(figures: CallFigures): string {
  const { calls = 0, bytesPerCall = 0, objectsPerCall = 0 } = figures;
  const cost = [formatBytes(bytesPerCall), `${formatCount(objectsPerCall)} objects`, queriesText(figures)];
  return `${cost.filter(Boolean).join(' · ')} per call · ${callsText(calls)}`;
}
