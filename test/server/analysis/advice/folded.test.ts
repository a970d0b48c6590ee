// Needs gems.
import { expect, test } from 'vitest';
import { isFolded } from '../../../../server/model/profile/folded';
import { heapline } from '../../../support/cli';
import { profileRuby } from '../../../support/profile-ruby';

const SUITE = `require "logger"
require "active_record"
require "minitest"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
ActiveRecord::Base.lease_connection.create_table(:authors)
ActiveRecord::Base.lease_connection.create_table(:books) { |table| table.references :author }
class Author < ActiveRecord::Base; end
class Book < ActiveRecord::Base; belongs_to :author; end
Author.insert_all((1..30).map { |id| { id: } })
Book.insert_all((1..30).map { |id| { author_id: id } })

def list = Book.order(:id).each { |book| book.author }
def texts(rows) = rows.size.times { "some text".size }

class SuiteTest < Minitest::Test
  100.times { |number| define_method("test_#{number}") { Book.first && list } }
  def test_rare = texts([0] * 2000)
end
list
Heapline::Native.resume
SuiteTest.instance_methods.grep(/^test_/).each { SuiteTest.new(_1).run.passed? or abort "failed" }`;

async function adviceOn(env = {}) {
  const { dir, profile } = await profileRuby(SUITE, { flags: ['--paused'], env });
  const { stdout } = await heapline(['advise', 'run.heapline', '--format', 'json'], { cwd: dir });
  return { wasFolded: isFolded(profile), advice: JSON.parse(stdout).advice };
}

test('a folded suite gets the advice of a whole one, also for what is hot in a single test', async () => {
  const [whole, folded] = await Promise.all([adviceOn(), adviceOn({ HEAPLINE_MAX_STACKS: '24000' })]);
  expect([whole.wasFolded, folded.wasFolded]).toEqual([false, true]);
  const facts = ({ rule, line, fix }) => ({ rule, line, fix });
  expect(folded.advice.map(facts)).toEqual(whole.advice.map(facts));
  expect(folded.advice).toMatchObject([
    { queries: { times: 3000 }, message: expect.stringMatching(/: up to .*this profile is too large to say/) },
    { rule: 'frozen-string', objects: 2000 },
  ]);
  expect(folded.advice[0].objects).toBeGreaterThanOrEqual(whole.advice[0].objects);
});
