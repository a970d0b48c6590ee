import { expect, test } from 'vitest';
import { compareOutput } from '../../../../server/analysis/compare/output';
import { CapturedOutput, MOST_CAPTURED_BYTES } from '../../../../server/base/captured-output';

function compare(...texts: (string | Buffer)[]) {
  const [first, second, after] = texts.map((text) => {
    const output = new CapturedOutput();
    output.add(Buffer.from(text));
    return output;
  });
  return compareOutput([first, second], after);
}

const page = (token: string, rows = ['Ann', 'Bob']) =>
  `<form><input name="token" value="${token}"></form>\n${rows.map((row) => `<li>${row}</li>\n`).join('')}<p>The end</p>`;
const [OLD, AGAIN] = [page('a+b/c-1=='), page('Zx_9==')];
const json = (id: string, total: number) => JSON.stringify({ kind: 'order', state: 'paid', id, total, items: [1, 2] });
const suite = (seed: number, order: string, last = 'passed') =>
  `Run with seed ${seed}\n${[...order].map((it) => `the test of case ${it} ${it === 'c' ? last : 'passed'}\n`).join('')}`;
const withIds = (ids: string) => page('t').replace('<p>', `<script data-ids="${ids}"></script><p>`);
const manyForms = (token: string, last: string) => page(token).repeat(5000) + last;

test.each([
  ['a token', OLD, AGAIN, page('Q/Q==')],
  ['a token in each of thousands of forms', manyForms('a', '.'), manyForms('b', '.'), manyForms('c', '.')],
  ['an id beside a value in JSON', json('a', 5), json('b', 5), json('c', 5)],
  ['a time whose minute has changed too', 'It is 12:39:58 now', 'It is 12:39:59 now', 'It is 12:40:07 now'],
  ['a padded number', 'The rows took   9 ms', 'The rows took   8 ms', 'The rows took  10 ms'],
  ['the order of tests', suite(1, 'abcdef'), suite(2, 'fdbeca'), suite(3, 'cafedb')],
  ['a list that grows', withIds('a'), withIds('b,a'), withIds('e,d,c,b,a')],
])('ignores %s, which varied before the fix', (_, ...outputs) => {
  expect(compare(...outputs)).toEqual({ kind: 'same' });
});

test.each([
  ['another order', [OLD, AGAIN, page('Q==', ['Bob', 'Ann'])], 2, '<li>Ann</li>', '<li>Bob</li>'],
  ['a row twice', [OLD, AGAIN, page('Q==', ['Ann', 'Bob', 'Bob'])], 4, '<p>The end</p', '<li>Bob</li>'],
  ['a value beside an id', [json('a', 5), json('b', 5), json('c', 6)], 1, ',"total":5,"items":', ',"total":6,"items":'],
  ['more at the end', ['a b\n', 'a b\n', 'a b\nc\n'], 2, '', 'c'],
  ['text in UTF-8', ['Größe 5', 'Größe 5', 'Größe 6'], 1, 'Größe 5', 'Größe 6'],
  ['nothing at all', ['done\n', 'done\n', ''], 1, 'done', ''],
])('reports %s, with its line', (_, outputs, line, before, after) => {
  expect(compare(...outputs)).toEqual({ kind: 'changed', line, excerpts: { before, after } });
});

test.each([
  ['a token that is missing', OLD, AGAIN, page('==')],
  ['one result among shuffled tests', suite(1, 'abcdef'), suite(2, 'fdbeca'), suite(3, 'cafedb', 'skipped')],
  ['the last byte after thousands of tokens', manyForms('a', '.'), manyForms('b', '.'), manyForms('c', '!')],
])('reports %s', (_, ...outputs) => {
  expect(compare(...outputs).kind).toBe('changed');
});

test('quotes nothing of a binary output, and says where it cannot tell', () => {
  expect(compare('%PDF \0\x01', '%PDF \0\x01', '%PDF \0\x02')).toEqual({ kind: 'changed' });
  expect(compare('', '', '')).toEqual({ kind: 'empty' });
  expect(compare('0.51 0.7', '0.32 0.9', '0.11 0.4')).toEqual({ kind: 'varies' });
  const [a, b, c] = ['a', 'b', 'c'].map((letter) => Buffer.alloc(MOST_CAPTURED_BYTES + 1, letter));
  expect([compare(a, a, a), compare(a, a, b), compare(a, b, c)].map(({ kind }) => kind)).toEqual([
    'same',
    'changed',
    'too-large',
  ]);
});
