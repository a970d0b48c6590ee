// Needs gems.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { heapline } from '../../support/cli';
import { scratch } from '../../support/scratch';
import { unitRows } from '../../support/units';

const FILES = {
  'config.ru': `class Row; end
run(lambda do |env|
  request = Rack::Request.new(env)
  next [302, { "set-cookie" => ["user=#{request.params["name"]}; path=/", "theme=dark"] }, []] if request.post?
  next [500, {}, []] if request.path == "/broken"
  next [302, {}, []] unless request.cookies == { "user" => "admin", "theme" => "dark" } || env["HTTP_X_API_KEY"] == "s3cret"
  $cache ||= Array.new(5000) { Row.new }
  Array.new(Integer(request.params.fetch("rows", 100))) { Row.new }
  [200, { "content-type" => "text/html" }, ["page"]]
end)
`,
  'log_in.rb': 'post "/login", name: "admin"\n',
};

test.each([
  ['a set-up file', ['--setup', 'log_in.rb']],
  ['a header', ['-H', 'X-Api-Key: s3cret']],
])('records warm requests, logged in by %s', async (_, flags) => {
  const cwd = scratch(FILES);
  const { status, stderr } = await heapline(['request', '/orders?rows=700', '/users', ...flags], { cwd });
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('answered')]);
  const file = path.join(cwd, 'profile.heapline');
  expect(await unitRows(file, '--as-shown', '--where', 'class=Row')).toEqual({
    'GET /orders': expect.objectContaining({ calls: 3, objectsPerCall: 700 }),
    'GET /users': expect.objectContaining({ calls: 3, objectsPerCall: 100 }),
  });
  expect(gunzipSync(readFileSync(file)).toString()).not.toMatch(/s3cret|\/login/);
});

test('says when a page asks for a login, and fails when one is broken', async () => {
  const { status, stderr } = await heapline(['request', '/orders', '/broken'], { cwd: scratch(FILES) });
  expect(status).toBe(1);
  expect(stderr).toContain('/orders answered 302. If it needs a login, give --setup or --header.');
  expect(stderr).toContain('/broken answered 500.');
});

test.each([
  [{}, ['/'], 'There is no config.ru'],
  [FILES, ['http://localhost/'], 'is not a path'],
  [FILES, ['/', '-H', 's3cret'], 'A header is not valid'],
  [FILES, ['/', '--setup', 'none.rb'], 'Cannot find the set-up file'],
])('refuses bad input before the app boots (%#)', async (files, args, message) => {
  const outcome = await heapline(['request', ...args], { cwd: scratch(files) });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
