// Needs gems.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TreeRequest } from '../../../../server/protocol/tree';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { copyRailsExample } from '../../../support/rails-example';

const FILES = {
  'lib/stamp.rb': `class Stamp
  def initialize(app) = @app = app

  def call(env)
    env["stamps"] = Array.new(2000) { "stamp" * 3 }
    @app.call(env)
  end
end
`,
  'config/initializers/development.rb': `require_relative "../../lib/stamp"
Rails.application.middleware.insert_before 0, Stamp
Rails.application.middleware.use ActionDispatch::ServerTiming
Rails.application.config.after_initialize { I18n.with_locale(:en) { I18n.t(:hello) } }
Rails.logger.level = :debug
ActiveSupport.on_load(:active_record) do
  ActiveRecord.verbose_query_logs = true
  ActiveRecord.query_transformers << ActiveRecord::QueryLogs
  ActiveRecord::QueryLogs.tags = [{ pid: -> { Process.pid } }]
end
`,
  'app/controllers/application_controller.rb': `class ApplicationController < ActionController::Base
  around_action :timed
  around_action { |_, action| I18n.with_locale(:en, &action) }

  def render(...)
    result = super
    result
  end

  def timed
    yield
  end
end
`,
  'app/models/author.rb': `class Author < ApplicationRecord
  has_many :books

  def count = books.count
end
`,
  'app/views/authors/index.html.erb': '<% @authors.each do |author| %>\n<%= author.count %>\n<% end %>\n',
  'visit.rb': `require_relative "config/environment"
browser = ActionDispatch::Integration::Session.new(Rails.application).tap { _1.host! "localhost" }
%w[/books /authors /books/7].cycle(2) do |path|
  browser.get(path)
  abort path unless browser.response.ok?
end
`,
};
const WRAPPERS = 'app/controllers/application_controller.rb';
const PASS_THROUGHS = ['lib/stamp.rb:6', 'visit.rb:4', `${WRAPPERS}:3`, `${WRAPPERS}:6`];
const VIEW = 'app/views/books/index.html.erb';

interface Row {
  name: string;
  kind: string;
  file: string;
  line: number;
  objects: number;
  parts: Row[];
}

let root: string, summary: string;
const cli = (command: string, ...args: string[]) => heapline([command, 'run.heapline', ...args], { cwd: root });
const report = async (...args: string[]) => (await cli('report', ...args)).stdout;
const json = async (...args: string[]) =>
  JSON.parse(await report('--format', 'json', '--top', '0', ...args)) as { rows: Row[]; filteredTotals: Row };
const sum = (rows: Row[]) => rows.reduce((total, { objects }) => total + objects, 0);

beforeAll(async () => {
  root = copyRailsExample();
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), text);
  }
  const run = await heapline(['run', '-o', 'run.heapline', '--', 'ruby', 'visit.rb'], { cwd: root });
  expect(run.status, run.stderr).toBe(0);
  summary = run.stderr;
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

describe('beneath a line', () => {
  test('the calls are named as the app knows them, split by activity, and add up to the line', async () => {
    const { rows, filteredTotals } = await json('--beneath', `${VIEW}:6`);
    expect(rows[0]).toMatchObject({ name: 'Book#author', kind: 'call', gem: 'activerecord' });
    expect(rows[0].parts[0]).toMatchObject({ name: 'verbose query logs', kind: 'setting' });
    expect(rows[0].parts.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['building SQL', 'running SQL', 'building records', 'debug logging', 'query log tags']),
    );
    expect(sum(rows[0].parts)).toBe(rows[0].objects);
    expect(sum(rows)).toBe(filteredTotals.objects);
    expect(sum((await json('--where', `line=${VIEW}:6`, '--charge', 'total')).rows)).toBe(filteredTotals.objects);
    expect((await json('--beneath', `${VIEW}:3`, '--charge', 'own')).rows[0].name).toBe('ActiveRecord::Relation#load');
  });

  test('beneath a middleware come the templates, and not the next middleware or a filter', async () => {
    const { rows } = await json('--beneath', 'stamp.rb:6');
    expect(rows[0].file).toBe(VIEW);
    const framework = rows.find(({ name }) => name === '(the framework)')!;
    expect(framework.parts.map(({ name }) => name)).toEqual(expect.arrayContaining(['routing', 'server timing']));
    expect(rows.filter(({ name }) => /^Rack::|^ActionDispatch::/.test(name))).toEqual([]);
  });

  test('as text, Markdown and CSV, and for one class', async () => {
    expect(await report('--beneath', `${VIEW}:6`)).toMatch(
      /^Beneath app\/views\/books\/index.html.erb:6: [^]*Book#author \(activerecord\)\n.* · verbose query logs/,
    );
    expect(await report('--beneath', `${VIEW}:6`, '--format', 'markdown')).toContain('`Book#author (activerecord)`');
    const csv = await report('--beneath', `${VIEW}:6`, '--where', 'class=Author', '--format', 'csv');
    expect(csv).toMatch(/^name,kind,file,gem,own,part,bytes,objects,.*\nBook#author,.*,building records,\d+,240,/);
  });

  test('a place that is none, or is several, is refused', async () => {
    for (const [place, cause] of [
      ['stamp.rb', 'FILE:LINE'],
      ['nothing.rb:1', 'no allocation in nothing.rb'],
      ['index.html.erb:2', 'fits several files'],
    ]) {
      expect(await cli('report', '--beneath', place)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(cause),
      });
    }
    expect(await report('--beneath', 'stamp.rb:99')).toContain('Nothing was allocated');
  });
});

describe('a pass-through', () => {
  test('is charged in JSON, but not in the text report, while real work and delegation are', async () => {
    const { rows } = await json();
    const text = await report('--top', '0', '--fields', 'objects', '--sort', 'objects');
    const inText = (place: string) => {
      const figure = text.split('\n').find((line) => line.endsWith(` ${place}`)) ?? '0';
      return parseFloat(figure.replace(',', '')) * (/^\s*[\d.]+k/.test(figure) ? 1000 : 1);
    };
    for (const place of PASS_THROUGHS) {
      const charged = rows.find(({ file, line }) => `${file}:${line}` === place)!.objects;
      expect(inText(place), place).toBeLessThan(Math.min(charged / 2, 300));
    }
    expect(inText(`${WRAPPERS}:11`)).toBeLessThan(20);
    expect(inText('lib/stamp.rb:5')).toBeGreaterThan(20_000);
    expect(inText('app/models/author.rb:4')).toBeGreaterThan(20_000);
  });

  test('has no figure in annotate or the editor', async () => {
    const { stdout } = await cli('annotate', 'lib/stamp.rb');
    expect(stdout).toMatch(/MB .* 5 +env/);
    expect(stdout).toMatch(/^ +6 +@app\.call/m);
    const server = await startServer(root);
    await server.show('run.heapline');
    expect((await server.annotations('lib/stamp.rb')).map(({ line }) => line + 1)).toEqual([5]);
  });
});

test('a development setting is named after the run, in the report, the sidebar and the hover', async () => {
  const server = await startServer(root);
  await server.show('run.heapline');
  const hover = (await server.hover(VIEW, 5))!.replaceAll('\\', '');
  const sidebar = async (groupBy: 'line' | 'unit') =>
    (await server.request(TreeRequest, { groupBy, libraries: false })).map(({ label }) => label).join('\n');
  for (const text of [summary, await report(), hover, await sidebar('line'), await sidebar('unit')]) {
    expect(text).toMatch(/verbose query logs made \d+% of .* config\.active_record\.verbose_query_logs = false/);
  }
  expect(hover).toMatch(/Calls beneath.*\n.*Book#author.*\n.*· verbose query logs/);
  expect(await report('--beneath', 'stamp.rb:5')).not.toContain('Development setting');
});
