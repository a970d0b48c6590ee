// A small suite with a real one's shape: each test goes through a library in hundreds of ways. Under a low limit on
// stacks it is sealed in volumes and folded, and it is small enough to keep whole for comparison.
import path from 'node:path';
import { readProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import type { Charge, Key } from '../../../../server/model/profile/vocabulary';
import { parseCondition } from '../../../../server/model/query/filter';
import { placeOf } from '../../../../server/model/query/keys';
import { query } from '../../../../server/model/query/query';
import { LocalProfile } from '../../../../server/model/source/local-profile';
import { heapline } from '../../../support/cli';
import { DEFAULT_RUBY, type Ruby } from '../../../support/rubies';

export const TESTS = 24;

/** Each seals a volume every few tests. Under the first the suite is still kept whole. */
export const LIMITS = { sealed: '90000', folded: '20000' };

export const SUITE_FILES = {
  'gems/library-1.0/lib/library.rb': `class Leaf; end
class Cache; end
module Library
  def self.walk(depth, &leaf)
    return leaf ? leaf.call : Leaf.new if depth == 0
${'    walk(depth - 1, &leaf)\n'.repeat(8)}  end

  def self.warm = @warm ||= Array.new(9000) { Cache.new }
  def self.later = Thread.new { walk(1) }.join
  def self.filter(app) = app.around { walk(2) }

  class Base
    def render = Library.walk(2)
  end
end
`,
  'app.rb': `require_relative "gems/library-1.0/lib/library"
class Item; end
class Kept; end
KEPT = []
class App < Library::Base
  def render
    super
  end

  def around
    yield
  end

  def list = Library.walk(3)
  def items(count) = Library.walk(2) { count.times { Item.new } }
  def show(number)
    list
    render
    Library.filter(self)
    Heapline.unit("job") { items(number % 3 + 1) }
    KEPT << Array.new(5) { Kept.new } << ("k" * 5000)[1..]
    KEPT.shift(2) if number.even?
    Library.later
  end

  def first_way = Library.warm
  def second_way = Library.warm
  def extra = Array.new(Integer(ENV.fetch("EXTRA", 0))) { Library.walk(0) }
end
`,
  'app_test.rb': `require "minitest"
require_relative "app"
class AppTest < Minitest::Test
${Array.from({ length: TESTS }, (_, n) => `  def test_${n} = [App.new.show(${n}), App.new.${['first_way', 'second_way'][n % 2]}${n === 5 ? ', App.new.extra' : ''}]`).join('\n')}
end
names = Array.new(${TESTS}) { "test_#{_1}" }
names.reverse! if ENV["REVERSE"]
run = ->(some) { some.each { GC.start if ENV["COLLECT"]; AppTest.new(_1).run.passed? or abort "failed" } }
workers = Integer(ENV.fetch("WORKERS", 0))
workers.zero? ? run.(names) : names.each_slice(${TESTS} / workers) { |some| Process.wait(fork { run.(some) }) }
eval(ENV.fetch("AFTER", ""))
`,
};

export async function recordSuite(
  dir: string,
  name: string,
  env = {},
  ruby: Ruby = DEFAULT_RUBY,
  flags: string[] = [],
) {
  const args = ['run', '-o', name, ...flags, '--', ...ruby.command, 'app_test.rb'];
  const outcome = await heapline(args, { cwd: dir, env: { ...ruby.env, ...env } });
  if (outcome.status !== 0) throw new Error(outcome.stderr);
  return { ...outcome, profile: await readProfile(path.join(dir, name)) };
}

export interface Question {
  by: Key[];
  charge?: Charge;
  where?: string[];
  /** Under the rule for people, by which a line that only passes control on pays nothing. */
  forPeople?: boolean;
}

/** Objects, bytes and retained objects of work, by name. Of places, only own lines in app.rb are listed. */
export function answers(profile: Profile, { by, charge = 'own', where = [], forPeople = false }: Question) {
  const { view } = new LocalProfile(profile, { folders: [profile.run.root], skipsPassThroughs: forPeople });
  const conditions = ['phase=work', ...(by.includes('line') ? ['file=app.rb'] : []), ...where].map(parseCondition);
  const found: Record<string, number[]> = {};
  for (const row of query(view, { by, charge, where: conditions }).rows) {
    const names = {
      line: placeOf(view, row.frame).line,
      class: view.profile.classes[row.class],
      unit: view.profile.units![row.unit!]?.name,
      process: row.process,
    };
    const { objects, bytes, retainedObjects } = row.figures;
    found[by.map((key) => names[key]).join(' ')] = [objects!, bytes!, retainedObjects!];
  }
  return found;
}
