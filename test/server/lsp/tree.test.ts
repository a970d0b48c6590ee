import { expect, test } from 'vitest';
import { RevealRequest, TreeRequest, type Grouping } from '../../../server/protocol/tree';
import { startServer, type TestServer } from '../../support/lsp';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';

const GEM = '/gems/orm-1.0/lib/orm.rb';

const ALLOCATIONS = [
  { at: `main.rb:1 > ${GEM}:3 Orm#each > app/user.rb:5 User#tags > ${GEM}:9 Orm#load`, objects: 60 },
  { at: 'main.rb:2 > app/user.rb:5 User#tags', objects: 30, class: 'Array', pid: 2 },
  { at: `${GEM}:20 Orm#reap`, objects: 10 },
];

/** The tree as indented text, without the figures' nouns, down to `depth`. */
async function draw(
  server: TestServer,
  groupBy: Grouping,
  libraries: boolean,
  depth: number,
  parent?: string,
): Promise<string[]> {
  const lines: string[] = [];
  for (const { id, label, description, state } of await server.request(TreeRequest, { groupBy, libraries, parent })) {
    lines.push(`${label} ${parseInt(description) || ''}`.trim());
    if (depth === 1 || state === 'leaf') continue;
    const children = await draw(server, groupBy, libraries, depth - 1, id);
    expect(children).not.toEqual([]);
    lines.push(...children.map((line) => `  ${line}`));
  }
  return lines;
}

test('ranks under each key, own code first, and expands to classes and call paths', async () => {
  const server = await startServer(scratch());
  await server.show(profileOf('/app', ALLOCATIONS));
  expect(await draw(server, 'line', false, 9)).toEqual([
    'user.rb:5 90',
    '  Called from',
    '    main.rb:1 60',
    '    main.rb:2 30',
    '  Classes',
    '    String 60',
    '    Array 30',
  ]);
  expect((await draw(server, 'line', true, 9)).slice(2, 4)).toEqual(['    orm.rb:3 60', '      main.rb:1 60']);
  expect(await draw(server, 'method', true, 1)).toEqual(['User#tags 90', 'Orm#reap 10']);
  expect(await draw(server, 'file', false, 1)).toEqual(['user.rb 90']);
  expect(await draw(server, 'gem', false, 1)).toEqual(['orm 70', '(own code) 30']);
  expect(await draw(server, 'process', false, 1)).toEqual(['worker 1 (pid 1) 70', 'worker 2 (pid 2) 30']);
  expect((await draw(server, 'class', false, 9)).slice(0, 5)).toEqual([
    'String 70',
    '  Lines and their callers',
    '    user.rb:5 60',
    '      main.rb:1 60',
    '    orm.rb:20 10',
  ]);
});

test('an id still opens its node in a later profile that numbers things differently', async () => {
  const server = await startServer(scratch());
  await server.show(profileOf('/app', ALLOCATIONS));
  const [{ id }] = await server.request(TreeRequest, { groupBy: 'method', libraries: false });
  await server.show(
    profileOf('/app', [{ at: 'other.rb:1', objects: 500 }, ...ALLOCATIONS.toReversed(), ALLOCATIONS[1]!]),
  );
  expect(await draw(server, 'method', false, 2, id)).toContain('  user.rb:5 120');
});

test('a long ranking comes in pages, and reveal leads through them', async () => {
  const root = scratch({ 'a.rb': Array.from({ length: 250 }, (_, line) => `line_${line}`).join('\n') });
  const server = await startServer(root);
  await server.show(
    profileOf(
      root,
      Array.from({ length: 250 }, (_, line) => ({ at: `a.rb:${line + 1}`, objects: 1000 - line })),
    ),
  );
  const { path } = (await server.request(RevealRequest, { uri: server.uri('a.rb'), line: 229, groupBy: 'line' }))!;
  expect(path.map(({ label }) => label)).toEqual(['150 more', '50 more', 'a.rb:230']);
  for (const [depth, node] of path.entries()) {
    const siblings = await server.request(TreeRequest, {
      groupBy: 'line',
      libraries: false,
      parent: path[depth - 1]?.id,
    });
    expect(siblings).toContainEqual(node);
  }
});

test("a template's first line is named after the template, not after what compiled it", async () => {
  const root = scratch({ 'views/posts/show.html.erb': '<%= notice %>\n' });
  const at = 'views/posts/show.html.erb:1';
  const allocations = ['compile', 'posts/show.html.erb'].map((method) => ({ at: `${at} ${method}`, objects: 5 }));
  const server = await startServer(root);
  await server.show(profileOf(root, allocations));
  const [row] = await server.request(TreeRequest, { groupBy: 'line', libraries: false });
  expect(row!.description).toMatch(/^10 objects .* posts\/show\.html\.erb$/);
});
