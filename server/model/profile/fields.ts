import { UserError } from '../../base/user-error';
import { METRICS, type Figures, type Metric } from './metrics';
import type { Profile } from './model';

interface FieldInfo {
  /** For a menu or a row of figures. */
  label: string;
  /** For a narrow column. */
  heading: string;
  /** What follows the value in a phrase: `1.2 MB retained`. */
  suffix: string;
  /** A mean is one metric over another. */
  ratio?: readonly [Metric, Metric];
}

/** The figures that people see, rank by and set budgets on. */
export const FIELDS = {
  bytes: { label: 'Allocated bytes', heading: 'Bytes', suffix: '' },
  objects: { label: 'Allocated objects', heading: 'Objects', suffix: 'objects' },
  retainedBytes: { label: 'Retained bytes', heading: 'Retained', suffix: 'retained' },
  retainedObjects: { label: 'Retained objects', heading: 'Ret. objects', suffix: 'objects retained' },
  peakBytes: { label: 'Bytes at the peak', heading: 'Peak', suffix: 'at the peak' },
  ageMean: { label: 'Mean object age', heading: 'Mean age', suffix: 'mean age', ratio: ['ageSum', 'objects'] },
  ageMax: { label: 'Maximum object age', heading: 'Max age', suffix: 'max age' },
  mallocBytes: { label: 'malloc bytes', heading: 'malloc', suffix: 'malloc' },
  mallocCalls: { label: 'malloc calls', heading: 'Calls', suffix: 'malloc calls' },
  mallocFrees: { label: 'malloc frees', heading: 'Frees', suffix: 'frees' },
  mallocLiveBytes: { label: 'malloc bytes live', heading: 'Live', suffix: 'malloc live' },
  mallocPeakBytes: { label: 'malloc bytes at peak', heading: 'malloc peak', suffix: 'malloc at peak' },
  mallocLifespanMean: {
    label: 'Mean malloc lifespan',
    heading: 'Mean life',
    suffix: 'mean lifespan',
    ratio: ['mallocLifespanSum', 'mallocFrees'],
  },
  mallocLifespanMax: { label: 'Maximum malloc lifespan', heading: 'Max life', suffix: 'max lifespan' },
} as const satisfies Record<string, FieldInfo>;

export type Field = keyof typeof FIELDS;

export const FIELD_NAMES = Object.keys(FIELDS) as Field[];

export function sourcesOf(field: Field): readonly [Metric, Metric?] {
  const info: FieldInfo = FIELDS[field];
  return info.ratio ?? [field as Metric];
}

export function unitOf(field: Field): 'count' | 'bytes' | 'generations' {
  return METRICS[sourcesOf(field)[0]].unit;
}

/** Whether rows add up to the total, so that a share of it means something. */
export function isAdditive(field: Field): boolean {
  return unitOf(field) !== 'generations';
}

/** Undefined where the figure was not measured, or is the mean of nothing. */
export function valueOf(figures: Figures, field: Field): number | undefined {
  const [metric, divisor] = sourcesOf(field);
  const value = figures[metric];
  if (value === undefined || !divisor) return value;
  return figures[divisor] ? value / figures[divisor] : undefined;
}

/** The fields that a profile measured, the most telling first. */
export function fieldsOf({ rows }: Profile): Field[] {
  return FIELD_NAMES.filter((field) => sourcesOf(field).every((metric) => rows.figures[metric!]));
}

/** Programs rely on the columns of CSV and of exports, so those have the peak only when it is asked for. */
export function usualColumns(fields: Field[], asked?: Field): Field[] {
  return [
    ...fields.filter((field) => field !== 'peakBytes'),
    ...fields.filter((it) => it === 'peakBytes' && it === asked),
  ];
}

function wayToRecord({ run }: Profile, field: Field): string | undefined {
  if (run.runtime === 'ruby' && field === 'peakBytes') return 'it again with `heapline run`';
  if (run.runtime === 'ruby') return field.startsWith('malloc') ? 'with --malloc' : undefined;
  return field === 'retainedBytes' ? 'with --retained' : field === 'bytes' ? 'without --retained' : undefined;
}

/** For a field that was asked for by name, where falling back on another would mislead. */
export function requireField(profile: Profile, field: Field): Field {
  const fields = fieldsOf(profile);
  if (fields.includes(field)) return field;
  const way = wayToRecord(profile, field);
  throw new UserError(
    `The profile did not measure ${field}.`,
    `Use one of ${fields.join(', ')}${way ? `, or record ${way}` : ''}.`,
  );
}

/** The field to rank by: `wanted` if the profile has it. */
export function leadingField(profile: Profile, wanted?: Field): Field {
  const fields = fieldsOf(profile);
  return wanted && fields.includes(wanted) ? wanted : (fields[0] ?? 'bytes');
}

/** Reads a field from columns of metrics, for sorting: what has no value reads as zero. */
export function columnOf(columns: Profile['rows']['figures'], field: Field): (index: number) => number {
  const [values, divisors] = sourcesOf(field).map((metric) => columns[metric!]);
  if (!values) return () => 0;
  return divisors ? (index) => (divisors[index] ? values[index]! / divisors[index] : 0) : (index) => values[index]!;
}
