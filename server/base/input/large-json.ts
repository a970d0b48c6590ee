// JSON.parse takes many times a text's size in memory, and V8 aborts the process when it runs out. So a scan goes
// first: it takes the long columns of numbers out, for typed arrays, and holds what is left to limits.
import { MAX_TEXT_BYTES } from '../decode';
import { chunksWithin, type Input } from './input';
import { COLUMN_DEPTH, JsonScan, type JsonLayout } from './json-scan';
import { parseNumbers } from './number-column';

function withColumns(value: unknown, columns: Map<string, Buffer[]>, depth: number): unknown {
  const parts = typeof value === 'string' && columns.get(value);
  if (parts) return parseNumbers(parts);
  if (typeof value !== 'object' || value === null || Array.isArray(value) || depth >= COLUMN_DEPTH) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withColumns(part, columns, depth + 1)]));
}

/** Undefined if the text is not valid JSON, or no object. Throws a UserError that names a limit which it is past. */
export async function readLargeJson(input: Input, layout: JsonLayout): Promise<Record<string, unknown> | undefined> {
  const scan = new JsonScan(input.path, layout);
  for await (const chunk of chunksWithin(input, MAX_TEXT_BYTES)) scan.push(chunk);
  try {
    const json = JSON.parse(scan.takeText());
    if (typeof json !== 'object' || json === null || Array.isArray(json)) return undefined;
    for (const key of layout.columns) if (key in json) json[key] = withColumns(json[key], scan.columns, 1);
    return json;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
