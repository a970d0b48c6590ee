// What each writer of a format saved of test/fixtures/profiles/released/main.rb, which ran in /srv/shop.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { eventsOfLabel } from '../../../../server/model/profile/event-labels';
import { heapline } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { reportRows, unitRows } from '../../../support/units';

const SAMPLES = path.resolve('test/fixtures/profiles/released');

function capture(dir: string): string {
  execFileSync('tar', ['-xzf', path.join(SAMPLES, 'capture-2.tar.gz'), '--no-same-owner'], { cwd: dir });
  return path.join(dir, 'run-e35d4a52');
}

/** Checks the units and the N+1 that every sample has, and returns all of its advice. */
async function checkedAdvice(unpack: (dir: string) => string): Promise<string> {
  const dir = scratch({ 'main.rb': readFileSync(path.join(SAMPLES, 'main.rb')) });
  const profile = unpack(dir);
  expect(await unitRows(profile)).toMatchObject({
    list: { calls: 3, queriesPerCall: 201 },
    authors: { calls: 3, queriesPerCall: 1, medianObjects: 1502 },
  });
  const { stdout, stderr } = await heapline(['advise', profile], { cwd: dir });
  expect(stdout, stderr).toContain('N+1: `Book#author` runs 200 queries per call from main.rb:11');
  expect(stdout).toContain('+ def list = Book.order(:id).preload(:author).each');
  return stdout;
}

test.for([
  ['a profile with labels', () => path.join(SAMPLES, 'version-1-labels.heapline')],
  ["the gem's capture of version 2", capture],
] as const)('%s keeps its units and its advice', async ([, unpack]) => {
  const stdout = await checkedAdvice(unpack);
  expect(stdout).toContain('Only if no scope of `author` or of its model has a limit (this profile does not say)');
  expect(stdout).toContain('no subclass of Book reads `author_id` in its own way');
  expect(stdout).toContain('+ def authors = Book.order(:id).pluck(:author_id)');
});

test.for(['version-1-events', 'version-2'])('%s keeps its units and its advice', async (name) => {
  const stdout = await checkedAdvice(() => path.join(SAMPLES, `${name}.heapline`));
  expect(stdout).not.toContain('this profile does not say');
});

test('a folded profile of version 2 keeps its tests and their lines', async () => {
  const rows = await reportRows(
    path.join(SAMPLES, 'version-2-folded.heapline'),
    '--by',
    'unit,line',
    '--where',
    'line=14',
  );
  expect(rows.filter(({ file, objects }) => file === 'app.rb' && Number(objects) >= 512)).toHaveLength(24);
});

test.for([
  ['query', [{ type: 'query' }]],
  ['query Book Exists?', [{ type: 'query', model: 'Book', purpose: 'Exists?' }]],
  [
    'load Novel base=Book limited joined',
    [{ type: 'load', model: 'Novel', base: 'Book', limited: true, joined: true }],
  ],
  [
    'reader Shelf#books base=Shelf to=Book key=shelf_id',
    [{ type: 'reader', model: 'Shelf', association: 'books', base: 'Shelf', to: 'Book', key: 'shelf_id' }],
  ],
  [
    'model Tag links=post/Post,owner/*,readers/ numbers= columns=id,name keyed whole',
    [
      { type: 'model', model: 'Tag', lineage: ['Tag'], columns: ['id', 'name'], hasKey: true },
      { type: 'link', model: 'Tag', association: 'post', to: 'Post' },
      { type: 'link', model: 'Tag', association: 'owner', polymorphic: true },
      { type: 'link', model: 'Tag', association: 'readers' },
    ],
  ],
  ['model Tag links= numbers= columns=id,na', []],
  ['something else', []],
] as const)('the label "%s" is read as events', ([label, events]) => {
  expect(eventsOfLabel(label)).toEqual(events);
});
