import { expect } from 'vitest';
import { heapline } from './cli';

export type Row = Record<string, number | string | null>;

/** The rows of `heapline report`, as programs get them. */
export async function reportRows(profile: string, ...options: string[]): Promise<Row[]> {
  const { stdout, stderr, status } = await heapline(['report', profile, '--top', '0', '--format', 'json', ...options]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).rows;
}

/** The rows of `--by unit`, by name. */
export async function unitRows(profile: string, ...options: string[]): Promise<Record<string, Row>> {
  return Object.fromEntries((await reportRows(profile, '--by', 'unit', ...options)).map((row) => [row.unit, row]));
}
