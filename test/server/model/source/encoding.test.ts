import { writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { CodeActionRequest, type CodeAction } from 'vscode-languageserver-protocol';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { lineHashes } from '../../../../server/model/source/line-hash';
import { parseRuby } from '../../../../server/model/source/parse';
import { readSource } from '../../../../server/model/source/source-text';
import { heapline, run } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';

const HEADS: [head: string, encoding: string, word: string][] = [
  ['# encoding: ISO-8859-1', 'latin1', 'Größe'],
  ['#!/usr/bin/env ruby\n# -*- mode: ruby; coding: windows-1252-dos -*-', 'cp1252', '“€”'],
  ['# vim: set fileencoding=koi8-r :', 'koi8-r', 'размер'],
  // The second byte of the first character is a backslash.
  ['  #coding:Shift_JIS', 'cp932', '表ソ'],
  ['# Encoding = eucJP-ms', 'euc-jp', '日本'],
  ['# encoding: CP850', 'cp850', 'Größe'],
  ['# encoding: GBK', 'gbk', '中文'],
  ['# encoding: binary', 'utf8', 'Größe'],
  ['# A comment\n# encoding: ISO-8859-1', 'utf8', 'Größe'],
];

test.each(HEADS)('source under %j is read as Ruby reads it', async (head, encoding, word) => {
  const text = `${head}\nword = "${word}"\nprint word.encoding == Encoding::BINARY ? word : word.encode("UTF-8")\n`;
  const bytes = iconv.encode(text, encoding);
  const file = `${scratch({ 'word.rb': bytes })}/word.rb`;
  expect((await run('ruby', ['--disable-gems', file])).stdout).toBe(word);
  expect(readSource(file)).toBe(text);
  expect((await parseRuby(text)).hasErrors).toBe(false);
  // An editor that opened it as UTF-8 must still get its figures.
  expect(lineHashes(text)).toEqual(lineHashes(bytes.toString()));
});

const program = (head: string, word: string) =>
  `${head}\nlist = (1..50).to_a\n3000.times { $all = ["${word}", list.map { |n| [n, n] }.flatten(1)] }\n`;
const fixed = (text: string) => text.replace('map { |n| [n, n] }.flatten(1)', 'flat_map { |n| [n, n] }');

async function profiled(bytes: Buffer) {
  const cwd = scratch({ 'app.rb': bytes });
  const cli = async (...args: string[]) => (await heapline(args, { cwd, env: { NO_COLOR: '1' } })).stdout;
  await cli('run', '--', 'ruby', 'app.rb');
  const server = await startServer(cwd, { decorations: false });
  await server.show('profile.heapline');
  /** The editor's text after each quick fix that it is offered. */
  const quickFixed = async (text: string) => {
    await server.edit('app.rb', text);
    const [uri, range] = [server.uri('app.rb'), { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } }];
    const params = { textDocument: { uri }, range, context: { diagnostics: [] } };
    const actions = (await server.request(CodeActionRequest.type, params)) as CodeAction[];
    const flatMaps = actions.filter(({ title }) => title.includes('flat_map'));
    return flatMaps.map(({ edit }) =>
      TextDocument.applyEdits(TextDocument.create('', '', 0, text), edit!.changes![uri]),
    );
  };
  return { cwd, cli, quickFixed };
}

describe('a rewrite', () => {
  test('keeps the characters of Shift_JIS, and is withheld from an editor that misread them', async () => {
    const text = program('# encoding: Shift_JIS', '表ソ');
    const bytes = iconv.encode(text, 'cp932');
    const { cli, quickFixed } = await profiled(bytes);
    expect(await cli('annotate', 'profile.heapline')).toContain(text.split('\n')[2]);
    expect(await cli('advise', 'profile.heapline')).toContain(`+ ${fixed(text).split('\n')[2]}`);
    expect(await quickFixed(text)).toEqual([fixed(text)]);
    expect(await quickFixed(bytes.toString())).toEqual([]);
  });

  test('is not shifted by a lone CR, and is withheld from editors, which would end a line there', async () => {
    const text = program('# Totals\r# by day', 'day');
    const { cwd, cli, quickFixed } = await profiled(Buffer.from(text));
    const { advice } = JSON.parse(await cli('advise', 'profile.heapline', '--format', 'json'));
    const { line, fix } = advice.find(({ rule }: { rule: string }) => rule === 'flat-map');
    expect(line).toBe(3);
    expect(TextDocument.applyEdits(TextDocument.create('', '', 0, text), fix.edits)).toBe(fixed(text));
    expect(await quickFixed(text)).toEqual([]);
    expect(await quickFixed(text.replace('\r', '\n'))).toEqual([]);

    const mended = text.replace('\r', '');
    writeFileSync(`${cwd}/app.rb`, mended);
    expect(await quickFixed(mended)).toEqual([fixed(mended)]);
  });
});
