// Needs gems.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { listenersFromLsof, listenersOf } from '../../../server/record/live/listening-ports';
import { adviceIn } from '../../../server/session/advice';
import { undoFix } from '../../../server/session/fix-edits';
import { planPageTrial, tryFixOnPage } from '../../../server/session/page-trial';
import { scratch } from '../../support/scratch';
import { eventually } from '../record/launch/background';
import { GEM_TOOLS_PATH } from '../record/launch/session';
import { addressIn, PUMA } from '../record/live/puma';
import { editingOnDisk, insertion, startSession } from './front';

const appender = (name: string) => `def ${name}(rows)
  text = +""
  rows.times { |row| text += "row #{row}\\n" }
  text
end
`;

const FILES = {
  'page.rb': appender('page'),
  'order.rb': appender('order'),
  'footer.rb': appender('footer'),
  'config.ru': `require "securerandom"
require_relative "order"
require_relative "footer"
use Rack::Deflater
use Rack::ConditionalGet
run(lambda do |env|
  source = File.read("page.rb")
  load "./page.rb" unless $loaded == source
  $loaded = source
  request = Rack::Request.new(env)
  File.write("served.log", "#{request.request_method} #{request.fullpath}\\n", mode: "a")
  next [200, { "content-type" => "text/html" }, [order(1500)]] if request.post?
  next [302, { "location" => "/login" }, []] if File.exist?("logged-out") || !request.cookies["session"]
  rows = request.cookies["session"] == "s3cret" ? 1000 : 3000
  body = request.path == "/about" ? footer(rows) : page(rows)
  [200, { "content-type" => "text/html", "etag" => "1" }, [%(<meta content="#{SecureRandom.base64(64)}">\\n), body]]
end)
`,
};

async function listen(host: string, onConnection = () => {}) {
  const server = net.createServer((socket) => (onConnection(), socket.destroy())).listen(0, host);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return (server.address() as net.AddressInfo).port;
}

async function serve() {
  const root = scratch(FILES);
  const { session, launch, output } = startSession(root);
  const ended = launch({ command: PUMA, env: { PATH: GEM_TOOLS_PATH } });
  await eventually(() => addressIn(output())).toBeDefined();
  async function send(method: string, target: string, headers = {}) {
    const options = { method, headers: { cookie: 'session=s3cret', 'accept-encoding': 'gzip', ...headers } };
    const [response] = await once(http.request(addressIn(output()) + target, options).end(), 'response');
    await once(response.resume(), 'end');
  }
  const adviceOn = async (file: string) => (await adviceIn(session, `${root}/${file}`, 0.5))[0]?.advice;
  const plan = async (file: string) => {
    await eventually(async () => (await adviceOn(file))?.perCall).toBeDefined();
    return planPageTrial(session, `${root}/${file}`, await adviceOn(file));
  };
  const served = () => readFileSync(`${root}/served.log`, 'utf8').trim().split('\n');
  return { root, session, ended, send, plan, served };
}

test('a fix is measured on the last GET of its page, which goes to that server alone and is never saved', async () => {
  const { root, session, ended, send, plan, served } = await serve();
  let strayConnections = 0;
  const otherPort = await listen('127.0.0.1', () => strayConnections++);
  // Another user's page costs nine times as much, and must not make the fix look better.
  for (let round = 0; round < 4; round++) await send('GET', '/rows?page=2', { cookie: 'session=admin' });
  await send('GET', '/rows?page=2', { host: `127.0.0.1:${otherPort}` });
  await send('POST', '/orders');

  expect(await plan('order.rb')).toBeUndefined();
  const trial = (await plan('page.rb'))!;
  expect(await tryFixOnPage(session, trial, editingOnDisk(trial.path))).toEqual({
    verdict: 'gain',
    text: expect.stringMatching(
      /^The fix helps: −[34](\.\d+)? MB, −9[\d.]+% in GET \/rows\?page=2\. Its time with recording paused: \S+ m?s → \S+ m?s, .*±.*%\. The response is the same\.$/,
    ),
  });
  expect(readFileSync(trial.path, 'utf8')).toContain('text << "row');
  expect(new Set(served().slice(6))).toEqual(new Set(['GET /rows?page=2']));
  expect(strayConnections).toBe(0);

  const [{ captureDir }] = session.runs.attachable().filter(({ cwd }) => cwd === root);
  const filesWith = (text: string) =>
    execFileSync('sh', ['-c', 'grep -rlF "$0" "$1" || true', text, captureDir], { encoding: 'utf8' });
  expect([filesWith('s3cret'), filesWith('page=2'), filesWith('GET /rows')]).toEqual([
    '',
    '',
    expect.stringMatching(/./),
  ]);
  session.runs.stop();
  expect(gunzipSync(readFileSync((await ended).path!)).toString()).not.toMatch(/s3cret|page=2|row 999/);
  await expect(tryFixOnPage(session, trial, editingOnDisk(trial.path))).rejects.toThrow('No server that is being');
});

test('no gain is shown for another response, an error, an edit that is not loaded, or a lost login', async () => {
  const { root, session, send, plan } = await serve();
  for (const page of ['/rows', '/about']) await send('GET', page);
  const trial = (await plan('page.rb'))!;
  const host = editingOnDisk(trial.path);
  async function tryWith(code: string) {
    const tried = await tryFixOnPage(session, { ...trial, edits: [insertion(1, `  ${code}\n`)] }, host);
    await undoFix(session, tried.undo!, host);
    expect(readFileSync(trial.path, 'utf8')).toBe(FILES['page.rb']);
    return `${tried.verdict}: ${tried.text}`;
  }
  expect(await tryWith('rows = 10')).toBe(
    'failed: With the fix, the response differs: line 12 had "row 10", and now has nothing.',
  );
  expect(session.hasOtherOutput).toBe(true);
  expect(await tryWith('raise "broken"')).toBe('failed: With the fix, GET /rows answers 500, and not 200.');
  expect(session.hasOtherOutput).toBe(false);

  const required = (await plan('footer.rb'))!;
  expect(await tryFixOnPage(session, required, editingOnDisk(required.path))).toMatchObject({
    verdict: 'unknown',
    text: expect.stringContaining('the server has not loaded it again'),
    undo: { path: required.path },
  });

  writeFileSync(`${root}/logged-out`, '');
  await expect(tryFixOnPage(session, trial, host)).rejects.toThrow(
    'Nothing was edited, since GET /rows now answers 302',
  );
  rmSync(`${root}/logged-out`);
  // The browser has the page cached, and the trial still needs a body to compare.
  await send('GET', '/rows', { 'if-none-match': '1' });
  const page = { name: trial.page.name, status: 3 };
  await eventually(() => session.runs.hasLastGet(session.current!.id, page)).toBe(true);
  const cached = await tryFixOnPage(session, { ...trial, page }, host);
  expect(cached).toEqual({ verdict: 'gain', text: expect.stringContaining('The response is the same.') });
});

test("finds a process's own listening sockets, with /proc and as on macOS", async () => {
  const expected = [await listen('0.0.0.0'), await listen('127.0.0.1')].map((port) => ({ host: '127.0.0.1', port }));
  for (const find of [listenersOf, listenersFromLsof]) {
    expect(find(process.pid)).toEqual(expect.arrayContaining(expected));
    expect(find(process.ppid)).not.toContainEqual(expected[0]);
  }
});
