import { describe, expect, test } from 'vitest';
import { profileTitle } from '../../../server/analysis/wording/title';
import { AnnotationsRequest, GO_TO_COMMAND, HotspotsRequest } from '../../../server/protocol/annotations';
import { WaysToRunRequest } from '../../../server/protocol/launch';
import { SetViewRequest } from '../../../server/protocol/profile';
import { TreeRequest } from '../../../server/protocol/tree';
import { heapline } from '../../support/cli';
import { startServer, type TestServer } from '../../support/lsp';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';

const callsIn = async (server: TestServer, name: string) =>
  (await server.request(AnnotationsRequest, { uri: server.uri(name) })).calls.map((it) => `${it.line + 1} ${it.text}`);
const lensesIn = async (server: TestServer, name: string) =>
  (await server.codeLenses(name)).map(({ range, command }) => `${range.start.line + 1} ${command!.title}`);

describe('a line that calls own code', () => {
  const MAIN = `require_relative "maker"
def check
  2.times do
    Maker.new.deep(3)
  end
end
check
`;
  const MAKER = `class Maker
  def deep(levels)
    return deeper(levels) if levels > 0
    Array.new(50_000) { Object.new }.size
    "x" * 500_000
  end
  def deeper(levels) = deep(levels - 1)
end
`;

  test('shows what it caused, once through recursion, and leads to the hottest line', async () => {
    const root = scratch({ 'main.rb': MAIN, 'maker.rb': MAKER });
    expect((await heapline(['run', '--', 'ruby', 'main.rb'], { cwd: root })).status).toBe(0);
    const server = await startServer(root);
    await server.show('profile.heapline');

    // Line 3 only enters the block below it.
    expect(await callsIn(server, 'main.rb')).toEqual(['4 ↳ 5.8 MB in calls', '7 ↳ 5.8 MB in calls']);
    expect(await callsIn(server, 'maker.rb')).toEqual(['3 ↳ 5.8 MB in calls', '7 ↳ 5.8 MB in calls']);
    expect(await lensesIn(server, 'main.rb')).toEqual([
      expect.stringMatching(/^2 5\.8 MB \([\d.]+%\) · 100k objects with its calls · \d+ B in its own lines$/),
      '4 ↳ 5.8 MB in calls, hottest at maker.rb:4',
      '7 ↳ 5.8 MB in calls, hottest at maker.rb:4',
    ]);
    for (const { command } of await server.codeLenses('main.rb'))
      expect(command).toMatchObject({ command: GO_TO_COMMAND, arguments: [{ uri: server.uri('maker.rb'), line: 3 }] });
    expect(await server.hover('main.rb', 6)).toContain(`[maker.rb:4](${server.uri('maker.rb')}#L4)`);
    expect((await lensesIn(server, 'maker.rb'))[1]).toMatch(/^2 5\.8 MB \([\d.]+%\) · 100k objects$/);

    await server.edit('main.rb', `\n${MAIN.replace('deep(3)', 'deep(4)')}`);
    expect(await callsIn(server, 'main.rb')).toEqual(['8 ↳ 5.8 MB in calls']);
    expect(await server.annotations('main.rb')).toEqual([
      { line: 4, text: 'stale: changed since the run', heat: 0, stale: true },
    ]);
    expect((await lensesIn(server, 'main.rb')).slice(0, 2)).toEqual([expect.stringMatching(/^3 stale/), '3 Run again']);
    await server.request(SetViewRequest, { charge: 'total' });
    expect(await callsIn(server, 'main.rb')).toEqual([]);
  });

  test("may be a test's request, which is charged with nothing itself", async () => {
    const root = scratch({ 'page_test.rb': 'get\n', 'action.rb': 'query\n' });
    const server = await startServer(root);
    const request = 'page_test.rb:1 > /gems/rack-3.0/lib/mock.rb:5 Rack::MockRequest#get';
    await server.show(profileOf(root, [{ at: `${request} > action.rb:1 Pages#show`, bytes: 3e6 }]));
    expect(await lensesIn(server, 'page_test.rb')).toEqual(['1 ↳ 3 MB in calls, hottest at action.rb:1']);
  });

  test('is followed through a library into a template, and not into the library itself', async () => {
    const root = scratch({ 'action.rb': 'render\nquery\n', 'page.erb': 'rows\n' });
    const server = await startServer(root);
    const gem = '/gems/web-1.0/lib/web.rb:5 Web#go';
    const allocations = [
      { at: `action.rb:1 > ${gem} > page.erb:1 > ${gem}`, bytes: 3e6 },
      { at: `action.rb:1 > ${gem}`, bytes: 1e6 },
      { at: `action.rb:2 > ${gem}`, bytes: 2e6 },
    ];
    await server.show(profileOf(root, allocations));
    expect(await callsIn(server, 'action.rb')).toEqual(['1 ↳ 3 MB in calls']);
    expect(await server.annotations('action.rb')).toMatchObject([{ text: '1 MB' }, { text: '2 MB' }]);
  });
});

describe('the figures of a line', () => {
  const LONG = `many(${'argument, '.repeat(9)}last)`;
  const ALLOCATIONS = [
    { at: 'a.rb:1', objects: 90_000, bytes: 2.5e6, retainedBytes: 40 },
    { at: 'a.rb:2', objects: 1, bytes: 7e6 },
    { at: 'a.rb:3', objects: 9000, bytes: 400_000, retainedBytes: 360_000 },
    { at: 'a.rb:4', objects: 500, bytes: 100_000, retainedBytes: 4000 },
  ];
  async function show() {
    const root = scratch({ 'a.rb': `${LONG}\nblob\nkeep\nsmall\n` });
    const server = await startServer(root, { settings: { metric: 'objects' } });
    await server.show(profileOf(root, ALLOCATIONS));
    return server;
  }

  test('leave out leftovers, and lead with any figure that the line dominates', async () => {
    expect(await (await show()).annotations('a.rb')).toMatchObject([
      { text: '90k objects · 2.5 MB', heat: 4 },
      { text: '7 MB (70%) · 1 object', heat: 4 },
      { text: '360 kB retained (99%) · 9,000 objects · 400 kB', heat: 4 },
      { text: '500 objects · 100 kB', heat: 0 },
    ]);
  });

  test('stand above a long line too, and before its name in the sidebar', async () => {
    const server = await show();
    expect(await lensesIn(server, 'a.rb')).toEqual(['1 This line: 90k objects · 2.5 MB']);
    const [top] = await server.request(TreeRequest, { groupBy: 'line', libraries: false });
    expect(top!.brief).toEqual({ label: '90k · a.rb:1', description: '90% of objects · 2.5 MB · <main>' });
    const hotspots = await server.request(HotspotsRequest);
    expect(hotspots.map(({ name }) => name)).toEqual(['a.rb:1', 'a.rb:3', 'a.rb:2']);
  });
});

test('a file that only defines things is offered its tests and its scripts', async () => {
  const root = scratch({
    'lib/cart.rb': 'require "set"\nLIMIT = 3\nclass Cart; end\n',
    'test/unit/cart_test.rb': 'class CartTest; end\n',
    'checkout.rb': 'require_relative "lib/cart"\nCart.new\n',
    'all.rb': 'require_relative "lib/cart"\nmodule All; end\n',
    'guarded.rb': 'def go = 1\ngo if $0 == __FILE__\n',
    'constants.rb': 'ROWS = Array.new(9)\n',
    'web/config/application.rb': '',
    'web/config/routes.rb': 'Rails.application.routes.draw {}\n',
    'web/app/controllers/admin/users_controller.rb': 'class Admin::UsersController; end\n',
    'web/spec/requests/users_spec.rb': '',
    'web/spec/requests/admin/users_spec.rb': '',
  });
  const server = await startServer(root);
  const ways = (name: string) => server.request(WaysToRunRequest, { uri: server.uri(name) });
  expect(await ways('lib/cart.rb')).toEqual({
    tests: [`${root}/test/unit/cart_test.rb`],
    scripts: [`${root}/checkout.rb`],
    commands: [],
  });
  expect((await ways('web/app/controllers/admin/users_controller.rb'))!.tests).toEqual(
    ['admin/users_spec.rb', 'users_spec.rb'].map((name) => `${root}/web/spec/requests/${name}`),
  );
  expect(await ways('web/config/routes.rb')).toEqual({
    tests: [],
    scripts: [],
    commands: [{ command: 'bundle exec rspec', cwd: `${root}/web` }],
  });
  for (const name of ['checkout.rb', 'guarded.rb', 'constants.rb', 'test/unit/cart_test.rb'])
    expect(await ways(name), name).toBeNull();
});

test.each([
  ['ruby main.rb', 'main.rb'],
  ['bundle exec ruby -Ilib -Itest test/models/user_test.rb', 'user_test.rb'],
  ['/opt/ruby/bin/ruby -S bundle exec rspec spec/user_spec.rb:12', 'user_spec.rb:12'],
  ['ruby bin/rails test /app/test/user_test.rb', 'user_test.rb'],
  ['bin/rails server -p 3001', 'rails server -p 3001'],
  ['bundle exec rspec spec/models', 'rspec spec/models'],
  ['/bin/sh -c RAILS_ENV=test bin/rake db:seed', 'rake db:seed'],
  ['rdbg bundle exec ruby /app/script/import.rb', 'import.rb'],
  ['ruby -e 1', 'ruby -e 1'],
  ['node --enable-source-maps src/app.js', 'app.js'],
])('the run of `%s` is called %s', (command, title) => {
  expect(profileTitle(profileOf('/app', [{ at: 'a.rb:1', objects: 1 }], { command: command.split(' ') }))).toBe(title);
});
