// Needs gems.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CodeActionRequest, PublishDiagnosticsNotification, type CodeAction } from 'vscode-languageserver-protocol';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { adviceRecord } from '../../../../server/analysis/advice/wording';
import { readProfile } from '../../../../server/model/profile/file';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { copyRailsExample } from '../../../support/rails-example';

type Entry = ReturnType<typeof adviceRecord> & { file: string; line: number };

const BOOKS = { controller: 'app/controllers/books_controller.rb', view: 'app/views/books/index.html.erb' };
const DESK = 'app/controllers/desk_controller.rb';

/** Has what could upset the reading of a template before the call that gets a fix. */
const SHOW = `<%# A comment with <b>tags</b> %><h1>Größe 🧮 <%= @book.title -%></h1>
<% if @book.year > 1900 # a comment %>
  <p><%% text %>🧮 <%= yield :note %> <%= Loan.where(card: "C-0007"..).to_a.size %></p>
<% end %>
`;

let root: string, before: Awaited<ReturnType<typeof profile>>;

async function profile(name: string) {
  const cli = async (...args: string[]) => {
    const outcome = await heapline(args, { cwd: root });
    expect(outcome.status, outcome.stderr).toBe(0);
    return outcome.stdout;
  };
  const output = await cli('run', '-o', name, '--', 'ruby', 'script/traffic.rb', '3');
  const { advice } = JSON.parse(await cli('advise', name, '--format', 'json')) as { advice: Entry[] };
  const { rows } = JSON.parse(await cli('report', name, '--by', 'unit', '--format', 'json')) as {
    rows: { unit: string; bytesPerCall: number }[];
  };
  return { output, advice, bytesOf: (unit?: string) => rows.find((row) => row.unit === unit)!.bytesPerCall };
}

const placeOf = ({ file, line, rule }: Entry) => `${file}:${line} ${rule}`;

beforeAll(async () => {
  root = copyRailsExample();
  writeFileSync(path.join(root, 'app/views/books/show.html.erb'), SHOW);
  before = await profile('before.heapline');
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('each problem of the example is found, with its unit', () => {
  expect(before.advice.map((it) => `${placeOf(it)} ${it.unit}`).sort()).toEqual([
    `${BOOKS.controller}:3 n-plus-one BooksController#index`,
    `${DESK}:3 count DeskController#show`,
    `${DESK}:4 sum DeskController#show`,
    `${DESK}:5 exists DeskController#show`,
    `${DESK}:6 pluck DeskController#show`,
    'app/controllers/loans_controller.rb:4 batches LoansController#index',
    'app/controllers/loans_controller.rb:5 append LoansController#index',
    'app/jobs/reminder_job.rb:3 n-plus-one ReminderJob',
    'app/views/authors/index.html.erb:4 n-plus-one AuthorsController#index',
    'app/views/books/show.html.erb:3 count BooksController#show',
  ]);
});

test('an N+1 says how often, from where, at what cost a call, and where the remedy goes', () => {
  const books = before.advice.find(({ file }) => file === BOOKS.controller)!;
  expect(books.queries).toEqual({ times: 120, cached: 80, from: [{ file: BOOKS.view, line: 6 }] });
  expect(books.message).toMatch(
    /runs 120 queries per call from .*index.html.erb:6, .* 80 of those queries: .* per call of BooksController#index/,
  );
  expect(books.message).toContain('`preload(:author)` on this relation fetches');
  expect(books.objectsPerCall! / (books.objects / 3)).toBeCloseTo(1, 1);
  expect(books.condition).toBeUndefined();
  expect(before.advice.find(({ unit }) => unit === 'AuthorsController#index')!.message).toContain(
    'before the loop at app/views/authors/index.html.erb:3 gives them all: `Book.where(author_id: ids).group(:author_id).count`',
  );
});

test('the profile holds no SQL and no value of a query', async () => {
  const events = (await readProfile(path.join(root, 'before.heapline'))).events!.map(({ event }) => event);
  expect(events).toContainEqual({ type: 'query', model: 'Book', purpose: 'Count' });
  const texts = events.flatMap((event) => Object.values(event).flat());
  expect(texts.filter((text) => /C-0007|SELECT|["'?]./.test(String(text)))).toEqual([]);
});

test('in the editor the line that queries shows the N+1 too, and its fix edits the controller', async () => {
  const server = await startServer(root, { decorations: false });
  await server.show('before.heapline');
  const { diagnostics } = await server.waitFor(
    PublishDiagnosticsNotification.type,
    ({ uri }) => uri === server.uri(BOOKS.view),
  );
  expect(diagnostics).toMatchObject([
    {
      code: 'n-plus-one',
      message: expect.stringContaining('`preload(:author)` on the relation at books_controller.rb:3 fetches'),
      range: { start: { line: 5, character: 6 } },
      relatedInformation: [{ location: { uri: server.uri(BOOKS.controller) } }],
    },
  ]);
  const [action] = (await server.request(CodeActionRequest.type, {
    textDocument: { uri: server.uri(BOOKS.view) },
    range: diagnostics[0].range,
    context: { diagnostics: [] },
  })) as CodeAction[];
  expect(action.title).toContain('Add preload(:author) in books_controller.rb');
  expect(action.edit!.changes).toMatchObject({ [server.uri(BOOKS.controller)]: [{ newText: '.preload(:author)' }] });
});

test('with every fix applied, each page is the same and each unit that had one allocates less', async () => {
  const fixable = before.advice.filter(({ fix }) => fix);
  for (const file of new Set(fixable.map((it) => it.file))) {
    const document = TextDocument.create('', 'ruby', 1, readFileSync(path.join(root, file), 'utf8'));
    const edits = fixable.flatMap((it) => (it.file === file ? it.fix!.edits : []));
    writeFileSync(path.join(root, file), TextDocument.applyEdits(document, edits));
  }
  const after = await profile('after.heapline');
  expect(after.output).toBe(before.output);
  for (const { unit } of fixable) expect(after.bytesOf(unit), unit).toBeLessThan(before.bytesOf(unit) * 0.7);
  expect(after.advice.map(placeOf)).toEqual(['app/views/authors/index.html.erb:4 n-plus-one']);
});
