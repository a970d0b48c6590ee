import { sum } from '../../base/sum';
import { formatBytes, formatInteger, formatShare } from '../../base/text/numbers';
import type { Table } from '../wording/table';
import { addTally, largestFirst } from './census';
import { amountText, countOf } from './explanation';
import type { Amount } from './retention';
import type { Census, DuplicateString, Tally } from './section';

export interface CensusTable extends Table {
  id: Exclude<keyof Census, 'symbols'>;
  title: string;
  /** How many rows were cut. */
  moreRows: number;
}

const TALLY_TABLES = [
  ['classes', 'By class', 'Class'],
  ['types', 'By type', 'Type'],
  ['internalKinds', 'Internal objects (T_IMEMO)', 'Kind'],
  ['dataKinds', 'Wrapped C structures (T_DATA)', 'Structure'],
] as const;

function joinStrings(lists: DuplicateString[][]): DuplicateString[] {
  const joined = new Map<string, DuplicateString>();
  for (const list of lists) {
    // Long strings with the same start and length may still differ, so one process's entries stay apart.
    const seen = new Map<string, number>();
    for (const string of list) {
      const start = `${string.lengthBytes} ${string.text}`;
      seen.set(start, (seen.get(start) ?? 0) + 1);
      const key = `${seen.get(start)} ${start}`;
      const { objects = 0, bytes = 0 } = joined.get(key) ?? {};
      joined.set(key, { ...string, objects: objects + string.objects, bytes: bytes + string.bytes });
    }
  }
  return [...joined.values()].sort((a, b) => b.objects - a.objects || b.bytes - a.bytes);
}

/** The census of several processes together. */
export function joinCensuses(censuses: Census[]): Census {
  const join = (id: (typeof TALLY_TABLES)[number][0]) => {
    const tallies = new Map<string, Tally>();
    for (const census of censuses) for (const tally of census[id]) addTally(tallies, tally);
    return largestFirst(tallies);
  };
  const totals = censuses.flatMap(({ symbols }) => symbols.total ?? []);
  const strings = censuses.flatMap(({ duplicateStrings }) => (duplicateStrings ? [duplicateStrings] : []));
  return {
    types: join('types'),
    classes: join('classes'),
    internalKinds: join('internalKinds'),
    dataKinds: join('dataKinds'),
    symbols: {
      dynamic: sum(censuses.map(({ symbols }) => symbols.dynamic)),
      total: totals.length === censuses.length ? sum(totals) : undefined,
    },
    duplicateStrings: strings.length > 0 ? joinStrings(strings) : undefined,
  };
}

export function censusTotals({ types }: Census): Amount {
  return { objects: sum(types.map(({ objects }) => objects)), bytes: sum(types.map(({ bytes }) => bytes)) };
}

export function censusSummary(census: Census): string {
  const { dynamic, total } = census.symbols;
  const symbols =
    total === undefined
      ? countOf(dynamic, 'dynamic symbol')
      : `${countOf(total, 'symbol')}, ${formatInteger(dynamic)} of them dynamic`;
  return `${amountText(censusTotals(census))}. ${symbols}.`;
}

const SHOWN_CHARACTERS = 60;

function quoted({ text, lengthBytes }: DuplicateString): string {
  const start = [...text].slice(0, SHOWN_CHARACTERS).join('');
  return Buffer.byteLength(start) < lengthBytes
    ? `${JSON.stringify(start)}… (${formatBytes(lengthBytes)})`
    : JSON.stringify(start);
}

/** `top` is the most rows in a table, or 0 for all. Tables with no rows are left out. */
export function censusTables(census: Census, top: number): CensusTable[] {
  const totalBytes = censusTotals(census).bytes;
  const table = (id: CensusTable['id'], title: string, heading: string, tallies: Tally[]): CensusTable => {
    const shown = top > 0 ? tallies.slice(0, top) : tallies;
    return {
      id,
      title,
      columns: [
        ...['Bytes', 'Share', 'Objects'].map((figure) => ({ heading: figure, kind: 'figure' as const })),
        { heading, kind: 'name' },
      ],
      rows: shown.map(({ name, objects, bytes }) => [
        formatBytes(bytes),
        formatShare(bytes / (totalBytes || 1)),
        formatInteger(objects),
        name,
      ]),
      moreRows: tallies.length - shown.length,
    };
  };
  const strings = (census.duplicateStrings ?? []).map((string) => ({ ...string, name: quoted(string) }));
  return [
    ...TALLY_TABLES.map(([id, title, heading]) => table(id, title, heading, census[id])),
    table('duplicateStrings', 'Most duplicated strings', 'Contents', strings),
  ].filter(({ rows }) => rows.length > 0);
}
