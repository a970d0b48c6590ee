// Needs gems.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { evaluate, reportOf } from './programs';
import { startPuma } from './puma';

const SCHEMA = `
require "graphql"
require "heapline/graphql"
Item = Class.new
ARRIVED = []
class Items < GraphQL::Dataloader::Source
  def fetch(sizes) = sizes.each { |size| size.times { Item.new; Thread.pass } } # @source
end
class Query < GraphQL::Schema::Object
  field(:items, Integer) { argument :size, Integer; argument :company, Integer, required: false }
  def items(size:, company: 0)
    context.response_extensions["theirs"] = 1
    ARRIVED << size
    sleep 0.005 until ARRIVED.size >= company
    dataloader.with(Items).load(size)
  end
end
class Plain < GraphQL::Schema
  query Query
  use GraphQL::Dataloader
end
class Schema < Plain
  use GraphQL::Dataloader
  use Heapline::GraphQL, authorize: ->(context) { context[:admin] }, dir: "profiles"
end`;

it("sums up an allowed query in its result, with its dataloader's fibers and no other thread", async () => {
  const puma = await startPuma(
    `${SCHEMA}
    Schema.execute("{ items(size: 1) }") && ARRIVED.clear
    run ->(env) { [200, {}, [Schema.execute(env["rack.input"].read, context: { admin: env["HTTP_X_ROLE"] }).to_json]] }`,
    ['-t', '4:4'],
  );
  const ask = async (size: number, headers = {}) => {
    const body = `{ items(size: ${size}, company: 3) }`;
    return JSON.parse((await puma.request('/', { method: 'POST', body, headers })).text);
  };
  const [allowed, ...others] = await Promise.all([ask(5000, { 'x-role': 'admin' }), ask(7000), ask(9000)]);
  expect(others).toEqual([7000, 9000].map((items) => ({ data: { items }, extensions: { theirs: 1 } })));
  expect(allowed).toMatchObject({ data: { items: 5000 }, extensions: { theirs: 1 } });

  const { complete, totals, locations, classes, profile } = allowed.extensions.heapline;
  expect(complete).toBe(true);
  expect(classes[0]).toMatchObject({ class: 'Item', objects: 5000, bytes: 200_000 });
  expect(locations[0].location).toBe(puma.at('source'));
  expect([locations.length, classes.length]).toEqual([10, 10]);
  expect(JSON.stringify(locations)).not.toContain('"/');
  expect(readdirSync(path.join(puma.dir, 'profiles'))).toEqual([profile]);
  const report = await reportOf(puma.dir, path.join('profiles', profile));
  expect(report.totals).toMatchObject(totals);
  expect(report.lines[puma.at('source')].objects).toBe(locations[0].objects);
});

it('profiles a multiplex only if all of it is allowed, and nothing without a callback', async () => {
  const { value } = await evaluate(`${SCHEMA}
    summed = ->(result) { !result.dig("extensions", "heapline").nil? }
    query = ->(admin) { { query: "{ items(size: 1) }", context: { admin: } } }
    invalid = Schema.execute("{ nope", context: { admin: true })
    [Schema.multiplex([query[true], query[true]]).map(&summed), Schema.multiplex([query[true], query[false]]).map(&summed),
     summed[Class.new(Plain) { use GraphQL::Dataloader; use Heapline::GraphQL }.execute(**query[true])], summed[Plain.execute(**query[true])],
     invalid.to_h.keys, Dir["profiles/*"].size]`);
  expect(value).toEqual([[true, true], [false, false], false, false, ['errors', 'extensions'], 2]);
});
