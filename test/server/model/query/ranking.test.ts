import { expect, it } from 'vitest';
import { rankGroups } from '../../../../server/model/query/ranking';
import { profileOf } from '../../../support/profiles';

const { rows } = profileOf(
  '/app',
  [5, 9, 4, 0, 1, 9].map((objects, row) => ({ at: `a.rb:${row + 1}`, objects })),
);
const grouping = { rows: Int32Array.of(0, 1, 2, 3, 4, 5), groups: Int32Array.of(7, 2, 7, 0, 4, 3), groupCount: 8 };

it.each([
  [undefined, ['0: 9', '1: 9', '5: 9', '4: 1']],
  [2, ['0: 9', '1: 9']],
  [9, ['0: 9', '1: 9', '5: 9', '4: 1']],
])('keeps the top %s, the first of equals, and counts all groups that have a figure', (most, expected) => {
  const { top, count } = rankGroups(rows, grouping, 'objects', most);
  expect(top.map(({ first, figures }) => `${first}: ${figures.objects}`)).toEqual(expected);
  expect(count).toBe(4);
});

it('counts a group that has other figures than the one it is ranked by', () => {
  const { top, count } = rankGroups(rows, grouping, 'retainedBytes', 1);
  expect([top.map(({ figures }) => figures.objects), count]).toEqual([[9], 4]);
});
