// Needs gems.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { readProfile } from '../../../server/model/profile/file';
import { evaluate, reportOf } from './programs';
import { PATIENCE, startPuma } from './puma';

const ADMIN = { headers: { 'x-role': 'admin' } };

// Every request waits in the middle until six have come, so all six are sure to overlap.
const BUSY_APP = `
require "rack/lint"
require "heapline/rack"
Item = Class.new
KEPT = []
ARRIVED = []
use Rack::Lint
use Heapline::Rack::Profiler, authorize: ->(env) { env["HTTP_X_ROLE"] == "admin" }, dir: "profiles"
use Rack::Lint
run(lambda do |env|
  size = env["PATH_INFO"][/\\d+/].to_i
  ARRIVED << size
  sleep 0.005 until ARRIVED.size >= 6
  size.times { Item.new; Thread.pass } # @request
  Fiber.new { 7.times { KEPT << Item.new } }.resume # @fiber
  ARRIVED << size
  sleep 0.005 until ARRIVED.size >= 12
  [200, {}, Enumerator.new { |out| 3.times { Item.new; out << "a" } }] # @body
end)`;

describe('Heapline::Rack::Profiler', () => {
  it("counts only the allowed request's thread, fibers and streamed body on a busy Puma", async () => {
    const puma = await startPuma(BUSY_APP, ['-t', '8:8']);
    const sizes = [100, 200, 300];
    const responses = await Promise.all([
      ...sizes.map((size) => puma.request(`/items/${size}?token=secret`, ADMIN)),
      ...[1000, 2000, 3000].map((size) => puma.request(`/items/${size}`)),
    ]);
    expect(
      responses.map(({ text }) => text),
      puma.log(),
    ).toEqual(Array(6).fill('aaa'));
    const names = responses.map(({ headers }) => headers.get('x-heapline-profile'));
    expect(names.slice(3)).toEqual([null, null, null]);

    for (const [index, size] of sizes.entries()) {
      const file = path.join(puma.dir, 'profiles', names[index]!);
      await vi.waitUntil(() => existsSync(file), PATIENCE);
      const report = await reportOf(puma.dir, file, '--where', 'class=Item');
      expect(report.rows).toHaveLength(3);
      expect(report).toMatchObject({
        complete: true,
        lines: {
          [puma.at('request')]: { objects: size },
          [puma.at('fiber')]: { objects: 7, retainedObjects: 7 },
          [puma.at('body')]: { objects: 3 },
        },
      });
      expect((await readProfile(file)).run.command).toEqual([`GET /items/${size}`]);
    }
    expect(readdirSync(path.join(puma.dir, 'profiles'))).toHaveLength(3);
  });

  it('profiles nothing without a callback, and serves the request whatever goes wrong', async () => {
    const { value, stderr, dir } = await evaluate(`
      require "heapline/rack"; require "stringio"
      ENV_OF = ->(path) { { "REQUEST_METHOD" => "GET", "PATH_INFO" => path } }
      def serve(path = "/", app: ->(_) { [200, {}.freeze, ["ok"]] }, **options)
        Heapline::Rack::Profiler.new(app, **options).call(ENV_OF[path])
      end
      yes = ->(_) { true }
      File.write("file", "")
      stream = serve(app: ->(_) { [200, {}, ->(io) { io << "called" }] }, authorize: yes, dir: "stream").last
      stream.call(io = StringIO.new); stream.close; stream.close
      # Bodies that no one closes must not use the 30 recordings up.
      dropped = Array.new(35) { serve(app: ->(_) { [200, {}, [].each] }, authorize: yes, dir: "dropped") }
      { none: serve(dir: "none"), raising: serve(authorize: ->(_) { raise "no session" }, dir: "none"),
        unwritable: serve(authorize: yes, dir: "file/below"),
        odd: serve("/../../\\xff/#{"a" * 500}".b, authorize: yes, dir: "odd")[1].values,
        failed: (serve(app: ->(_) { raise "theirs" }, authorize: yes, dir: "failed") rescue $!.message),
        stream: [io.string, stream.respond_to?(:each)], dropped: dropped.count { _1[1].any? },
        flag: (serve(authorize: true) rescue $!.message) }`);
    const plain = [200, {}, ['ok']];
    expect(value).toEqual({
      none: plain,
      raising: plain,
      unwritable: plain,
      odd: [expect.stringMatching(/^\d{8}T\d{6}-GET-a{56}-[0-9a-f]{8}\.heapline$/)],
      failed: 'theirs',
      stream: ['called', false],
      dropped: 35,
      flag: 'authorize must be a callback, such as a lambda, not true.',
    });
    expect(stderr).toContain('authorize raised RuntimeError: no session');
    expect(stderr).toMatch(/profile of GET \/ was not saved\. Cannot write .*: Not a directory\./);
    expect(existsSync(path.join(dir, 'none'))).toBe(false);
    for (const folder of ['odd', 'failed', 'stream']) {
      const [name, ...others] = readdirSync(path.join(dir, folder));
      expect(others).toEqual([]);
      await readProfile(path.join(dir, folder, name));
    }
  });
});
