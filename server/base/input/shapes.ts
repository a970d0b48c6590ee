// Checks of a value's shape, for the sections that every run's summary reads. Loading zod would add to each run.

export type Check = (value: unknown) => boolean;

export const isAmount: Check = (value) => typeof value === 'number' && value >= 0 && value <= 2 ** 64;
export const isFlag: Check = (value) => typeof value === 'boolean';
export const isText: Check = (value) => typeof value === 'string';

export function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

export function orNull(check: Check): Check {
  return (value) => value === null || check(value);
}

export function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check);
}

export function recordOf<T>(checks: Record<keyof T, Check>): Check {
  return (value) => !!value && Object.entries<Check>(checks).every(([key, check]) => check((value as never)[key]));
}

/** Lists of one length. */
export function columnsOf<T>(checks: Record<keyof T, Check>): Check {
  return (value) => {
    const columns = Object.entries<Check>(checks).map(([key, check]) => [(value as never)?.[key], check] as const);
    if (!columns.every(([column, check]) => listOf(check)(column))) return false;
    return new Set(columns.map(([column]) => (column as unknown[]).length)).size === 1;
  };
}
