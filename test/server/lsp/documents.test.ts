import { symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ExecuteCommandRequest, InlayHintRequest, ShowMessageNotification } from 'vscode-languageserver-protocol';
import { writeProfile } from '../../../server/model/profile/file';
import {
  ClearBaselineRequest,
  ClearRequest,
  PinBaselineRequest,
  SetViewRequest,
  StateChangedNotification,
  USER_ERROR_CODE,
} from '../../../server/protocol/profile';
import { RevealRequest, TreeRequest, type RevealParams } from '../../../server/protocol/tree';
import { heapline } from '../../support/cli';
import { startServer, type TestServer } from '../../support/lsp';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';

const APP = `require_relative "vendor/factory"
class Point; def x = 1; end
class Shop
  def fill
    Factory.make(Point)
  end
end
shop = Shop.new
100_000.times { shop.fill }
`;

const FILES = { 'app.rb': APP, 'vendor/factory.rb': 'module Factory\n  def self.make(klass) = klass.new\nend\n' };

/** Saves what a run of APP records, with the call in `fill` on this line and making so many points. */
async function save(root: string, name: string, line: number, points: number, year = 2024): Promise<string> {
  const loop = `app.rb:${line + 4} > Integer#times > app.rb:${line + 4} block in <main>`;
  const at = `${loop} > app.rb:${line} Shop#fill > vendor/factory.rb:2 Factory.make`;
  const allocations = [
    { at, class: 'Point', objects: points, bytes: points * 40 },
    { at: 'app.rb:1', class: 'Class', objects: 20, bytes: 9000 },
  ];
  await writeProfile(`${root}/${name}`, profileOf(root, allocations, { startedAt: `${year}-01-01T00:00:00Z` }));
  return name;
}

async function hottest(server: TestServer, name = 'app.rb') {
  return (await server.annotations(name)).filter(({ heat, stale }) => heat === 4 || stale);
}

const lensTitles = async (server: TestServer, name = 'app.rb') =>
  (await server.codeLenses(name)).map(({ range, command }) => `${range.start.line}: ${command!.title}`);

describe('on a small program', () => {
  test('a hot line of a real run has an annotation, a hover and a lens that reveals its method', async () => {
    const root = scratch(FILES);
    const server = await startServer(root);
    expect((await heapline(['run', '--', 'ruby', 'app.rb'], { cwd: root })).status).toBe(0);
    await server.show('profile.heapline');
    expect(await hottest(server)).toMatchObject([{ line: 4, text: expect.stringMatching(/^4 MB · 100k objects/) }]);

    const hover = await server.hover('app.rb', 4);
    expect(hover).toMatch(/^\*\*4 MB\*\* \(9[\d.]+% of all\) · 100k objects.*Age: .* on average/s);
    expect(hover).toContain(`| [Point](${server.uri('app.rb')}#L2) | 4 MB | 100k objects |`);
    expect(hover).toContain(`| [(internal)](${server.uri('')}/`);
    expect(hover).toContain(`| [Factory.make](${server.uri('vendor/factory.rb')}#L2) | 4 MB |`);
    expect(hover).toContain(`| [app.rb:9](${server.uri('app.rb')}#L9) in \\<main\\> | 4 MB |`);
    expect(await server.hover('app.rb', 5)).toBeUndefined();

    expect(await lensTitles(server)).toEqual([
      expect.stringMatching(/^2: 4 MB \(9/),
      expect.stringMatching(/^3: 4 MB \(9/),
      '8: ↳ 4 MB in calls, hottest at app.rb:5',
    ]);
    const target = (await server.codeLenses('app.rb'))[1]!.command!.arguments![0] as RevealParams;
    expect((await server.request(RevealRequest, target))!.path).toMatchObject([
      { label: 'Shop#fill', position: { line: 3 } },
    ]);

    await server.request(SetViewRequest, { charge: 'total', metric: 'objects' });
    expect(await hottest(server)).toMatchObject(
      [4, 8].map((line) => ({ line, text: expect.stringMatching(/^100k objects · 4 MB/) })),
    );
    await server.configure({ ownCode: { include: ['vendor'] } });
    await server.request(SetViewRequest, { charge: 'own' });
    expect([await hottest(server), await hottest(server, 'vendor/factory.rb')]).toMatchObject([[], [{ line: 1 }]]);
  });

  test('figures follow saved and unsaved edits, and a changed line is stale until it is changed back', async () => {
    const root = scratch(FILES);
    const server = await startServer(root);
    const profile = await save(root, 'profile.heapline', 5, 100_000);
    writeFileSync(`${root}/app.rb`, `# saved\n${APP}`);
    await server.show(profile);
    expect(await hottest(server)).toMatchObject([{ line: 5, stale: false }]);

    await server.edit('app.rb', `# saved\n# unsaved\n${APP.replace('make(Point)', 'make(Shop)')}`);
    expect(await hottest(server)).toEqual([{ line: 6, text: 'stale: changed since the run', heat: 0, stale: true }]);
    expect(await server.hover('app.rb', 6)).toMatch(/^Stale: this line changed/);
    expect((await lensTitles(server))[1]).toMatch(/^5: stale: 4 MB .* before the edit$/);
    const [top] = await server.request(TreeRequest, { groupBy: 'line', libraries: false });
    expect(top).toMatchObject({
      label: 'app.rb:7',
      description: expect.stringMatching(/^stale/),
      position: { line: 6 },
    });

    await server.edit('app.rb', APP);
    expect(await hottest(server)).toMatchObject([{ line: 4, stale: false }]);
  });

  test('a second run shows its change on the edited line, and the baseline can be cleared and pinned', async () => {
    const root = scratch(FILES);
    const server = await startServer(root);
    const first = await save(root, 'first.heapline', 5, 100_000);
    expect((await server.show(first)).baseline).toBeUndefined();
    writeFileSync(
      `${root}/app.rb`,
      APP.replace('    Factory.make(Point)', '    # once\n    @point ||= Factory.make(Point)'),
    );
    const { baseline } = await server.show(await save(root, 'second.heapline', 6, 1, 2025));
    expect(baseline).toMatchObject({ pinned: false, text: expect.stringMatching(/^−4 MB, −9/) });

    const gains = async () => (await server.annotations('app.rb')).filter(({ change }) => change?.direction === 'gain');
    expect(await gains()).toMatchObject([{ line: 5, change: { text: '−4 MB, −99.9%' } }]);
    expect(await server.hover('app.rb', 5)).toContain('Since the baseline: −4 MB, −99.9% (was 4 MB · 100k objects)');
    const folders = await server.request(TreeRequest, { groupBy: 'change', libraries: false });
    const parent = folders.find(({ label }) => label === 'Gains')!.id;
    const [best] = await server.request(TreeRequest, { groupBy: 'change', libraries: false, parent });
    expect(best).toMatchObject({ kind: 'gain', label: 'app.rb:6', description: '−4 MB, −99.9% · Shop#fill' });

    await server.request(ClearBaselineRequest);
    expect(await gains()).toEqual([]);
    expect((await server.request(PinBaselineRequest, { path: first })).baseline).toMatchObject({ pinned: true });
    expect(await gains()).toHaveLength(1);
    await server.request(ClearRequest);
    expect(await server.annotations('app.rb')).toEqual([]);
  });
});

test('a JavaScript function is marked as an estimate in every view, and has no invented metric', async () => {
  const root = scratch({ 'a.ts': 'function load() {\n}\n' });
  const server = await startServer(root, { settings: { metric: 'objects' } });
  const run = { runtime: 'node', precision: 'estimate', granularity: 'function' } as const;
  const state = await server.show(profileOf(root, [{ at: 'a.ts:1 load', class: '(unknown)', bytes: 4e6 }], run));
  expect(state).toMatchObject({
    metric: 'bytes',
    profile: { text: '~4 MB (estimate)', metrics: [{ metric: 'bytes' }] },
  });
  expect(await server.annotations('a.ts')).toMatchObject([{ line: 0, text: '~4 MB (estimate for the function)' }]);
  expect(await lensTitles(server, 'a.ts')).toEqual(['0: ~4 MB (100%) (estimate for the function)']);
  expect(await server.hover('a.ts', 0)).toMatch(/~4 MB.*estimates.*for a whole function/s);
});

test('malloc figures and incompleteness show inline, in the hover, the lens and the tree', async () => {
  const root = scratch({ 'a.rb': 'def zip\n  deflate\nend\n' });
  const server = await startServer(root);
  const allocations = [
    { at: 'a.rb:2', objects: 1, bytes: 40 },
    {
      at: 'a.rb:2',
      class: '(malloc)',
      mallocBytes: 5e6,
      mallocFrees: 4,
      mallocLifespanSum: 6,
      mallocLifespanMax: 3,
      mallocPeakBytes: 2e6,
    },
  ];
  await server.show(
    profileOf(root, allocations, { warnings: [{ code: 'killed', message: 'Killed.', incomplete: true }] }),
  );
  expect(await server.annotations('a.rb')).toMatchObject([{ text: '40 B · 1 object · 5 MB malloc (incomplete)' }]);
  expect(await lensTitles(server, 'a.rb')).toEqual(['0: 40 B (100%) · 1 object · 5 MB malloc (incomplete)']);
  expect(await server.hover('a.rb', 1)).toMatch(
    /4 frees · 2 MB malloc at peak.*Lifespan: 1\.5 GCs on average, 3 GCs at most.*Incomplete: Killed/s,
  );
  const [warning, line] = await server.request(TreeRequest, { groupBy: 'line', libraries: false });
  expect(warning).toMatchObject({ kind: 'warning', label: 'Incomplete: Killed.' });
  expect(line!.tooltip.replaceAll('&nbsp;', '')).toContain('| malloc bytes at peak | 2\u00a0MB | 100% |');
});

test('names in a hover make no link, image or HTML', async () => {
  const root = scratch({ 'a.rb': 'x\n', 'b) [x](command:y.rb': 'y\n' });
  const server = await startServer(root);
  const name = '![i](https://x.test) <b>|$(zap)';
  await server.show(profileOf(root, [{ at: `b) [x](command:y.rb:1 ${name} > a.rb:1`, class: name, objects: 1 }]));
  const hover = (await server.hover('a.rb', 0))!;
  expect(hover).toContain('| [\\!\\[i\\](https\\://x.test) \\<b\\>\\|\\$(zap)](file:');
  expect([...hover.matchAll(/(?<!\\)\]\((.*?)\)/g)].map(([, target]) => target)).toEqual([
    `${server.uri('a.rb')}#L1`,
    `${server.uri('b) [x](command:y.rb')}#L1`,
  ]);
});

test('noise is hidden, down to the threshold', async () => {
  const root = scratch({ 'a.rb': 'x\ny\n' });
  const server = await startServer(root, { settings: { annotations: { thresholdPercent: 'lots' } } });
  await server.show(
    profileOf(root, [
      { at: 'a.rb:1', bytes: 1e6 },
      { at: 'a.rb:2', bytes: 40, retainedBytes: 40 },
    ]),
  );
  expect(await server.annotations('a.rb')).toHaveLength(1);
  await server.configure({ annotations: { thresholdPercent: 0 } });
  expect(await server.annotations('a.rb')).toHaveLength(2);
});

test("a container's paths map by a setting onto a workspace that is open through a symlink", async () => {
  const dir = scratch({ 'real/renamed/a.rb': 'x\n' });
  symlinkSync('real', `${dir}/link`);
  const server = await startServer(`${dir}/link`, {
    settings: { pathMappings: { '/srv/lib': '${workspaceFolder}/renamed' } },
  });
  await server.show(profileOf('/srv', [{ at: 'lib/a.rb:1', objects: 5 }]));
  await server.edit('renamed/a.rb', '# unsaved\nx\n');
  expect(await server.annotations('renamed/a.rb')).toMatchObject([{ line: 1, text: '5 objects' }]);
  const [node] = await server.request(TreeRequest, { groupBy: 'line', libraries: false });
  expect(node!.position).toEqual({ uri: server.uri('renamed/a.rb'), line: 1 });
});

test('a bad profile is refused by name, and the one on show stays', async () => {
  const root = scratch({ 'a.rb': 'x\n', 'empty.heapline': '' });
  const server = await startServer(root);
  await server.show(profileOf(root, [{ at: 'a.rb:1', objects: 5 }]));
  await expect(server.show('empty.heapline')).rejects.toMatchObject({
    code: USER_ERROR_CODE,
    message: expect.stringContaining('empty.heapline is empty'),
  });
  expect(await server.annotations('a.rb')).toHaveLength(1);
});

test('another editor gets inlay hints, from a watched file or a command', async () => {
  const root = scratch({ 'a.rb': 'work\n' });
  await writeProfile(`${root}/watched`, profileOf(root, [{ at: 'a.rb:1', objects: 5 }]));
  const server = await startServer(root, { decorations: false, args: ['--profile', 'watched'] });
  const shown = (objects: number) =>
    server.waitFor(StateChangedNotification, (state) => state.profile?.totals.objects === objects);
  const range = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
  const hints = () => server.request(InlayHintRequest.type, { textDocument: { uri: server.uri('a.rb') }, range });
  const execute = (command: string, ...args: string[]) =>
    server.request(ExecuteCommandRequest.type, { command, arguments: args });
  expect(server.capabilities.inlayHintProvider).toBe(true);

  await shown(5);
  await writeProfile(`${root}/watched`, profileOf(root, [{ at: 'a.rb:1', objects: 7 }]));
  await shown(7);
  expect(await hints()).toEqual([{ position: { line: 0, character: 4 }, label: '7 objects', paddingLeft: true }]);
  await execute('heapline.clear');
  expect(await hints()).toEqual([]);
  await execute('heapline.openProfile', server.uri('watched'));
  expect(await hints()).toHaveLength(1);
  await execute('heapline.openProfile', 'missing');
  expect((await server.waitFor(ShowMessageNotification.type)).message).toContain('no such file');
});
