import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { CodeActionRequest, PublishDiagnosticsNotification, type CodeAction } from 'vscode-languageserver-protocol';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { heapline, run } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';

const SOURCE = [
  '# Größen 🧮',
  'list = (1..300).to_a',
  'def odd?(n) = n.odd?',
  '3000.times { $größe = [:"🧮", list.first(4).map { |n| [n, n] }.flatten(1)] }',
  '3000.times { $first = list.select { |n| odd?(n) }.first }',
  '$cold = list.map { |n| [n] }.flatten(1)',
  'p $größe, $first',
  '',
].join('\r\n');

async function profiled() {
  const root = scratch({ 'app.rb': `\uFEFF${SOURCE}` });
  const { stdout } = await heapline(['run', '-o', 'app.heapline', '--', 'ruby', 'app.rb'], { cwd: root });
  return { root, stdout };
}

async function served() {
  const { root, stdout } = await profiled();
  const server = await startServer(root, { decorations: false });
  await server.show('app.heapline');
  const diagnostics = () => server.received(PublishDiagnosticsNotification.type).at(-1)?.diagnostics;
  const places = () =>
    diagnostics()
      ?.map(({ code, range }) => `${code} ${range.start.line + 1}`)
      .sort();
  const actionsOn = async (line: number) => {
    const start = { line: line - 1, character: 0 };
    const params = { textDocument: { uri: server.uri('app.rb') }, range: { start, end: start } };
    return (await server.request(CodeActionRequest.type, { ...params, context: { diagnostics: [] } })) as CodeAction[];
  };
  await expect.poll(places, { timeout: 60_000 }).toEqual(['find 5', 'flat-map 4']);
  return { root, stdout, server, diagnostics, places, actionsOn };
}

describe('through LSP', () => {
  test('hot lines get their measured cost and a fix, in a file with a BOM, CRLF and wide characters', async () => {
    const { root, stdout, server, diagnostics, actionsOn } = await served();
    const document = TextDocument.create('', 'ruby', 1, SOURCE);
    const found = diagnostics()!.find(({ code }) => code === 'find')!;
    expect(found.message).toMatch(
      /: up to [\d.]+ MB · 3,0\d\d objects, \d+% of all bytes\. .* Only if the block has no side/,
    );
    expect(diagnostics()!.map(({ range }) => document.getText(range))).toContain('map { |n| [n, n] }.flatten(1)');

    const actions = [...(await actionsOn(4)), ...(await actionsOn(5)), ...(await actionsOn(6))];
    expect(actions.map(({ title, isPreferred }) => [title, isPreferred])).toEqual([
      ['Use flat_map', true],
      ['Use find (only if the block has no side effects)', false],
    ]);
    const fixed = TextDocument.applyEdits(
      document,
      actions.flatMap(({ edit }) => edit!.changes![server.uri('app.rb')]),
    );
    expect(fixed).toContain('.flat_map { |n| [n, n] }] }\r\n3000.times { $first = list.find { |n| odd?(n) } }\r\n');
    writeFileSync(path.join(root, 'app.rb'), fixed);
    expect((await run('ruby', ['app.rb'], { cwd: root })).stdout).toBe(stdout);
  });

  test('advice follows unsaved edits, leaves a changed line, and obeys the settings', async () => {
    const { server, places, actionsOn } = await served();
    const becomes = (expected: string[]) => expect.poll(places, { timeout: 60_000 }).toEqual(expected);
    await server.edit('app.rb', `\r\n\r\n${SOURCE.replace('first(4)', 'first(5)')}`);
    await becomes(['find 7']);
    expect(await actionsOn(6)).toEqual([]);
    await server.edit('app.rb', `${SOURCE}def broken(`);
    await becomes([]);
    await server.edit('app.rb', SOURCE);
    await server.configure({ advice: { thresholdPercent: 60 } });
    await becomes(['find 5']);
    await server.configure({ advice: { enabled: false } });
    await becomes([]);
  });
});

describe('heapline advise', () => {
  test('prints each finding with its rewrite, as text and as JSON, and changes no file', async () => {
    const { root } = await profiled();
    const text = await heapline(['advise', 'app.heapline'], { cwd: root });
    expect(text.status).toBe(0);
    expect(text.stdout).toMatch(/^1\. app\.rb:5 +find\n[^]*^2\. app\.rb:4 +flat-map\n/m);
    expect(text.stdout).toContain('+ 3000.times { $first = list.find { |n| odd?(n) } }\n');

    const json = await heapline(['advise', 'app.heapline', '--format', 'json', '--threshold', '60'], { cwd: root });
    expect(JSON.parse(json.stdout)).toMatchObject({
      complete: true,
      advice: [{ file: 'app.rb', line: 5, rule: 'find', condition: 'the block has no side effects' }],
    });
    expect(readFileSync(path.join(root, 'app.rb'), 'utf8')).toBe(`\uFEFF${SOURCE}`);

    expect((await heapline(['advise', 'app.heapline', '--threshold', '100'], { cwd: root })).stdout).toMatch(
      /^No rule fits .* allocate the most:\n {2}app\.rb:2 +<main> [^]*--deep/,
    );
    const reasonsFor = async (source: string) => {
      writeFileSync(path.join(root, 'app.rb'), source);
      return (await heapline(['advise', 'app.heapline'], { cwd: root })).stdout;
    };
    expect(await reasonsFor(SOURCE.replace('first(4)', 'first(5)'))).toContain('hot lines have changed since the run');
    expect(await reasonsFor(`${SOURCE}def broken(`)).toMatch(
      /^app\.rb {2}No advice, as the file has a syntax error\.\n/,
    );
    const bad = await heapline(['advise', 'app.heapline', '--threshold', 'lots'], { cwd: root });
    expect(bad).toMatchObject({ status: 2, stderr: expect.stringContaining('from 0 to 100') });
  });

  test('says why a profile without classes and lines can get none', async () => {
    const dump = {
      version: 1.2,
      mode: 'object',
      interval: 1,
      samples: 1,
      frames: { 1: { name: 'f', file: '/a.rb', line: 1, samples: 1, total_samples: 1 } },
    };
    const outcome = await heapline(['advise', 'a.json'], { cwd: scratch({ 'a.json': JSON.stringify(dump) }) });
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('Advice needs') });
  });
});
