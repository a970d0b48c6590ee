// Needs gems.
import { expect, test } from 'vitest';
import type { Profile } from '../../../server/model/profile/model';
import { profileMade } from './made';

/** For each unit, its groups in words, such as `2 cold html 2xx`, sorted. */
function groupsOf({ units = [] }: Profile) {
  const wordsOf = ({ calls, test, traits: { isCold, outcome, format, status, version } }) =>
    [calls, isCold && 'cold', outcome, format, status && `${status}xx`, version && 'edited', test && `in ${test}`]
      .filter(Boolean)
      .join(' ');
  return Object.fromEntries(units.map(({ name, groups }) => [name, groups!.map(wordsOf).sort()]));
}

test("a request knows its action's status and format, and a job whether it raised", async () => {
  const { profile } = await profileMade(`
require "action_controller"; require "active_job"; require "active_record"; require "rack"; require "rack/mock"
ActiveJob::Base.logger = Logger.new(nil)
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
class PagesController < ActionController::Base
  def show
    return redirect_to("/login") if params[:as] == "guest"
    return head(503) if params[:as] == "down"
    raise "broken" if params[:as] == "broken"
    params[:as] == "json" ? render(json: [1]) : render(html: "page")
  end
end
app = Rack::ConditionalGet.new(Rack::ETag.new(PagesController.action(:show)))
get = ->(as, env = {}) { Rack::MockRequest.new(app).get("/?as=#{as}", env) rescue nil }
tag = get.("html").headers["etag"]
get.("html", "HTTP_IF_NONE_MATCH" => tag).status == 304 or abort "no 304"
%w[json json json guest].each(&get)
get.("html")
%w[down broken].each(&get)

class QuietJob < ActiveJob::Base
  discard_on ArgumentError
  def perform(way)
    Integer("x") if way == :discarded
    raise "broken" if way == :raises
    (Integer("x") rescue nil)
    ActiveRecord::Base.cache { 3.times { ActiveRecord::Base.lease_connection.select_all("select 1") } }
    nil
  end
end
%i[fine fine discarded raises].each { |way| QuietJob.perform_now(way) rescue nil }

Heapline.unit("block") { (Integer("x") rescue nil) }
Heapline.unit("block") { (Integer("x") rescue nil); break }
Heapline.unit("block") { raise "broken" } rescue nil`);
  expect(groupsOf(profile)).toEqual({
    'PagesController#show': [
      '1 cold 3xx',
      '1 cold html 2xx',
      '1 cold json 2xx',
      '2 failed html 2xx',
      '2 html 2xx',
      '2 json 2xx',
    ],
    QuietJob: ['1', '1 cold', '2 failed'],
    block: ['1', '1 cold', '1 failed'],
  });
  const job = profile.units!.find(({ name }) => name === 'QuietJob')!;
  expect(job.groups).toContainEqual(expect.objectContaining({ traits: {}, queries: 1, cachedQueries: 2 }));
});

test('a test knows whether it passed, and a call which test made it', async () => {
  const { profile } = await profileMade(`
require "minitest"; require "rspec/core"; require "rspec/expectations"
class T < Minitest::Test
  def test_passes = 2.times { Heapline.unit("inner") { make(1) } }
  def test_fails = flunk
  def test_raises = raise
  def test_skips = skip
end
%w[passes fails raises skips].each { T.new("test_#{_1}").run }
RSpec.describe("S") { it("passes") {}; it("fails") { raise }; xit("skips") {} }.run`);
  expect(groupsOf(profile)).toEqual({
    inner: ['1 cold in T#test_passes', '1 in T#test_passes'],
    'T#test_passes': ['1 cold'],
    'T#test_fails': ['1 cold failed'],
    'T#test_raises': ['1 cold failed'],
    'T#test_skips': ['1 cold skipped'],
    'S passes': ['1 cold'],
    'S fails': ['1 cold failed'],
    'S skips': ['1 cold skipped'],
  });
});

test('a call is cold again after a reload, and knows that the code was edited', async () => {
  const { profile } = await profileMade(`
def reload(count) = (File.write("page.rb", "def page = make(#{count})\\n"); load "./page.rb")
[[1, 3], [1, 2], [2, 4]].each { |count, calls| reload(count); calls.times { Heapline.unit("page") { page } } }`);
  expect(groupsOf(profile)).toEqual({ page: ['1 cold edited', '2 cold', '3', '3 edited'] });
});
