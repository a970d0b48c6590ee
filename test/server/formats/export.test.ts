import { readFileSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { exportProfile } from '../../../server/formats/export';
import { openProfile } from '../../../server/formats/open';
import { writeProfile } from '../../../server/model/profile/file';
import type { Profile } from '../../../server/model/profile/model';
import { ProfileView } from '../../../server/model/query/view';
import { ExportChoicesRequest, ExportRequest } from '../../../server/protocol/export';
import { SetViewRequest } from '../../../server/protocol/profile';
import { heapline, run } from '../../support/cli';
import { startServer } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { deepProfile, sampleProfile } from './sample';

const INCOMPLETE = { code: 'killed', message: 'The program was killed.', incomplete: true };
const unsure = () => ({ ...sampleProfile('/shop', { precision: 'estimate' }), warnings: [INCOMPLETE] });

async function exportWith(profile: Profile, ...args: string[]) {
  const dir = scratch();
  await writeProfile(path.join(dir, 'in.heapline'), profile);
  return { dir, ...(await heapline(['export', 'in.heapline', ...args], { cwd: dir })) };
}

describe('pprof, as go tool pprof reads it', () => {
  async function pprof(dir: string, ...args: string[]): Promise<string> {
    const { status, stdout, stderr } = await run('go', ['tool', 'pprof', ...args, 'out.pb.gz'], { cwd: dir });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return stdout.replace(/ +/g, ' ');
  }

  test('has the stacks, lines, classes and caveats, and only the metrics that were measured', async () => {
    const { dir } = await exportWith(unsure(), '-o', 'out.pb.gz');

    const top = await pprof(dir, '-top', '-lines');
    expect(top).toContain('Type: alloc_space');
    expect(top).toContain('100% of 1000B total');
    expect(top).toMatch(/650B 65.00% \S+ 690B 69.00% Record.load \/lib\/gems\/orm-1.0\/orm.rb:20/);
    expect(top).toMatch(/ 0 0% \S+ 990B 99.00% <main> \(app.rb:8\) \/shop\/app.rb:9/);
    expect(top).toMatch(/10B 1.00% \S+ 10B 1.00% \(no frame\)/);
    expect(top).toContain('Figures are estimates');
    expect(top).toContain('Incomplete: The program was killed.');
    expect(await pprof(dir, '-top', '-sample_index=alloc_objects', '-tagfocus=class=Record')).toContain(
      '65, 65.00% of 100 total',
    );
    expect(await pprof(dir, '-raw')).toContain('Samples:\nalloc_objects/count alloc_space/bytes[dflt]\n');
  });

  test('has figures beyond 32 bits, and stacks that fill several batches', async () => {
    const profile = deepProfile(1500);
    profile.rows.figures.bytes![0] = 2 ** 40;
    const { dir } = await exportWith(profile, '-o', 'out.pb.gz');
    expect(await pprof(dir, '-top', '-unit=B')).toContain(`of ${2 ** 40 + 1499}B total`);
  });

  test('agrees with the report on a real run', async () => {
    const dir = scratch({ 'app.rb': '$kept = (1..2500).map { |i| eval("Object.new", nil, "line", i) }' });
    await heapline(['run', '--', 'ruby', 'app.rb'], { cwd: dir });
    await heapline(['export', 'profile.heapline', '-o', 'out.pb.gz', '--metric', 'retainedObjects'], { cwd: dir });
    const view = new ProfileView(await openProfile(path.join(dir, 'profile.heapline')));

    expect(view.profile.rows.stack.length).toBeGreaterThan(2500);
    expect(await pprof(dir, '-top')).toMatch(
      new RegExp(`Type: inuse_objects[^]* of ${view.totals.retainedObjects} total`),
    );
    expect(await pprof(dir, '-top', '-unit=B', '-sample_index=alloc_space')).toContain(
      `of ${view.totals.bytes}B total`,
    );
  });
});

test('folded stacks have one line a stack, and no name can break one', async () => {
  const { stdout, stderr } = await exportWith(unsure(), '--format', 'folded', '--metric', 'objects');
  const [main, orm] = ['<main> (app.rb:9)', '(orm-1.0/orm.rb'];
  expect(stdout.split('\n')).toEqual([
    '(no frame) 1',
    `${main};Shop#list (app.rb:2) 10`,
    `${main};Shop#list (app.rb:2);Relation#each ${orm}:5);Array#each;Record.load ${orm}:20) 40`,
    `${main};Shop#list (app.rb:2);Relation#each ${orm}:5);Array#each;block in Shop#list (app.rb:3) 20`,
    `${main};Shop#sum (app.rb:6);Record.load ${orm}:20) 25`,
    `${main};Shop#sum (app.rb:6);Record.load ${orm}:20);<img src=x onerror=alert(1)></script>,\\x0a"é\\u202e 5 (app.rb:7) 4`,
    '',
  ]);
  expect(stderr).toMatch(/estimates[^]*Incomplete: The program was killed/);
});

test('speedscope’s events nest, and give each frame its bytes', async () => {
  const { dir } = await exportWith(unsure(), '-o', 'out.speedscope.json');
  const { shared, profiles } = JSON.parse(readFileSync(path.join(dir, 'out.speedscope.json'), 'utf8'));
  expect(profiles).toMatchObject([
    { type: 'evented', name: 'Allocated bytes (estimate, incomplete)', unit: 'bytes', endValue: 1000 },
    { name: 'Allocated objects (estimate, incomplete)', unit: 'none', endValue: 100 },
  ]);

  const open: { frame: number; at: number }[] = [];
  const totals: Record<string, number> = {};
  for (const { type, frame, at } of profiles[0].events) {
    if (type === 'O') open.push({ frame, at });
    else {
      expect(open.at(-1)!.frame).toBe(frame);
      totals[shared.frames[frame].name] = (totals[shared.frames[frame].name] ?? 0) + at - open.pop()!.at;
    }
  }
  expect(open).toEqual([]);
  expect(totals).toMatchObject({ '(no frame)': 10, 'Shop#list': 700, 'Shop#sum': 290, 'Record.load': 690 });
});

test('a .heapprofile reads back with its stacks, and still says that it is incomplete', async () => {
  const { dir } = await exportWith(unsure(), '-o', 'out.heapprofile');
  const profile = await openProfile(path.join(dir, 'out.heapprofile'));
  const stacks = async (of: Profile) => {
    const folded = await text(exportProfile(new ProfileView(of, { root: '/shop' }), 'folded'));
    return folded.replaceAll('/lib/gems/', '').split('\n').sort();
  };
  expect(await stacks(profile)).toEqual(await stacks(sampleProfile()));
  expect(profile.warnings).toMatchObject([{ message: INCOMPLETE.message, incomplete: true }]);
});

test('a stack of 20,000 frames overflows nothing', async () => {
  const view = new ProfileView(deepProfile(20_000));
  expect(JSON.parse(await text(exportProfile(view, 'speedscope'))).profiles[0].events).toHaveLength(40_000);
  const dir = scratch({ deep: await text(exportProfile(view, 'heapprofile')) });
  expect(new ProfileView(await openProfile(path.join(dir, 'deep'))).totals).toEqual({ bytes: 20_000 });
});

test.each([
  [['-o', 'out.txt'], 'The name out.txt does not say which format to write.'],
  [
    ['--format', 'folded', '--metric', 'mallocBytes'],
    'no mallocBytes that folded can hold.\nChoose one of bytes, objects.',
  ],
  [['--format', 'heapprofile', '--metric', 'objects'], 'no objects that heapprofile can hold.'],
  [['--format', 'folded', '-o', './in.heapline'], 'would replace in.heapline'],
  [['-o', 'missing/out.pb.gz'], 'Cannot write missing/out.pb.gz: no such file or folder.'],
])('export %j is refused', async (args, message) => {
  expect(await exportWith(sampleProfile(), ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test('the language server exports the view’s metric, and the profile itself', async () => {
  const dir = scratch();
  const server = await startServer(dir);
  await server.show(sampleProfile(dir));
  await server.request(SetViewRequest, { metric: 'objects' });

  expect(await server.request(ExportChoicesRequest)).toEqual(
    expect.arrayContaining([
      { format: 'folded', ending: '.folded', description: expect.stringContaining('Allocated objects only') },
      { format: 'heapprofile', ending: '.heapprofile', description: expect.stringContaining('Allocated bytes only') },
    ]),
  );
  await server.request(ExportRequest, { format: 'folded', path: path.join(dir, 'a') });
  expect(readFileSync(path.join(dir, 'a'), 'utf8')).toContain('Shop#list (app.rb:2) 10\n');
  await server.request(ExportRequest, { format: 'heapline', path: path.join(dir, 'b') });
  expect(await openProfile(path.join(dir, 'b'))).toEqual(sampleProfile(dir));
});
