// Needs gems.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { heapline } from '../../support/cli';
import { copyRailsExample } from '../../support/rails-example';
import { reportRows, unitRows } from '../../support/units';

/** Prints what Ruby itself counts for the median call of each. */
const MEASURE = `
browser = Rack::MockRequest.new(Rails.application)
work = { "BooksController#index" => "/books", "BooksController#show" => "/books/7", "DeskController#show" => "/" }
  .transform_values { |path| -> { browser.get(path, "HTTP_HOST" => "localhost").ok? or abort path } }
work["ReminderJob"] = -> { ReminderJob.perform_now }
medians = work.transform_values do |call|
  counts = Array.new(Integer(ARGV[0])) do
    before = GC.stat(:total_allocated_objects)
    call.call
    GC.stat(:total_allocated_objects) - before
  end
  counts.sort[counts.size / 2]
end
puts medians.to_json`;

let dir: string;
let medians: Record<string, number>;
const cli = (...args: string[]) => heapline(args, { cwd: dir });
const at = (name: string) => path.join(dir, name);

async function record(name: string, calls: number) {
  const { status, stdout, stderr } = await cli(
    'run',
    '-o',
    name,
    '--',
    'bin/rails',
    'runner',
    'measure.rb',
    String(calls),
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

beforeAll(async () => {
  dir = copyRailsExample();
  writeFileSync(at('measure.rb'), MEASURE);
  appendFileSync(at('Gemfile'), 'gem "bootsnap"\n');
  appendFileSync(at('config/boot.rb'), 'require "bootsnap/setup"\n');
  const controller = at('app/controllers/books_controller.rb');
  const slow = readFileSync(controller, 'utf8');
  writeFileSync(controller, slow.replace('Book.order', 'Book.includes(:author).order'));
  await record('cold', 3);
  medians = await record('warm', 9);
  writeFileSync(controller, slow);
  await record('slow', 3);
});

afterAll(() => rmSync(dir, { recursive: true, force: true }));

test("a unit's median is what Ruby counts around the call, views included", async () => {
  const units = await unitRows(at('warm'));
  expect(Object.keys(units).sort()).toEqual(['(none)', ...Object.keys(medians).sort()]);
  for (const [name, counted] of Object.entries(medians)) {
    expect(units[name]).toMatchObject({ calls: 9, unitKind: name.endsWith('Job') ? 'job' : 'request' });
    // Ruby's count has the client's few objects too.
    expect(Math.abs(Number(units[name].medianObjects) - counted), name).toBeLessThan(counted * 0.01 + 100);
  }
  expect(units['BooksController#index'].queriesPerCall).toBe(2);
  const files = await reportRows(
    at('warm'),
    '--by',
    'file',
    '--where',
    'unit=BooksController#index',
    '--where',
    'phase=work',
  );
  expect(files[0].file).toBe('app/views/books/index.html.erb');
});

test('text ranks work and says what loading cost, and JSON keeps both', async () => {
  const { stdout } = await cli('report', 'cold', '--top', '5');
  expect(stdout).toMatch(/^Loading, left out below: .* objects \(\d+% of the run\)/m);
  expect(stdout).not.toMatch(/config\/|bin\/rails/);
  expect(
    (await reportRows(at('cold')))
      .slice(0, 3)
      .map(({ file }) => file)
      .join(),
  ).toContain('config/');
  const gems = await reportRows(at('warm'), '--by', 'gem', '--where', 'phase=loading');
  expect(gems.slice(0, 5).map(({ gem }) => gem)).toContain('activerecord');
});

test('a check by unit passes whatever the traffic and caches, and catches an N+1', async () => {
  expect((await cli('check', 'warm', '--baseline', 'cold', '--where', 'phase=work')).status).toBe(1);
  for (const [run, baseline] of [
    ['cold', 'warm'],
    ['warm', 'cold'],
  ]) {
    const { status, stdout } = await cli('check', run, '--baseline', baseline, '--by', 'unit');
    expect(status, stdout).toBe(0);
  }
  const { status, stdout } = await cli('check', 'slow', '--baseline', 'warm', '--by', 'unit');
  expect(status).toBe(1);
  expect(new Set(stdout.match(/^FAIL \S+/gm))).toEqual(new Set(['FAIL BooksController#index:']));
  expect(stdout).toMatch(/Queries per call 2 → \d\d/);
  expect(stdout).toContain('app/views/books/index.html.erb:6');
  expect((await cli('diff', 'warm', 'slow', '--by', 'unit')).stdout).toMatch(
    /^Worse: 2 → \d\d queries, \+[\d,]+% per call of BooksController#index\.\n/,
  );
});
