import { expect, test } from 'vitest';
import { Declarations } from '../../../server/formats/v8/declarations';

const TEXT = `// function plain() {
export async function* plain<T>(rows: T[]) {
  if (plain(rows)) { helper(1); }
}
const arrow = async (n: number): Promise<void> => {};
const typed: Handler = (request) => {};
exports.load = function () {};
class Cart { get total(): number { return sum(() => 1); }
  private add(item = make()) {
  }
}
const table = { entry: (x) => x, value: (1 + 2) };`;

test.each([
  ['plain', [2]],
  ['arrow', [5]],
  ['typed', [6]],
  ['exports.load', [7]],
  ['get total', [8]],
  ['add', [9]],
  ['entry', [12]],
  ['helper', []],
  ['value', []],
])('finds where %s is declared, and not where it is called', (functionName, lines) => {
  const found = new Declarations(TEXT).of({ functionName, url: '', scriptId: '1', lineNumber: -1, columnNumber: -1 });
  expect(found.map(({ lineNumber }) => lineNumber + 1)).toEqual(lines);
});
