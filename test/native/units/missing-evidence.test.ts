// Libraries that are not as the probes know them, as a newer release may not be. These stand-ins need no gem.
import { expect, test } from 'vitest';
import { profileRuby } from '../../support/profile-ruby';
import { MADE, summaryOf } from './made';

async function profileWith(library: string) {
  const { outcome, profile } = await profileRuby(`${MADE}${library}\nHeapline.unit("own") { make(1) }\nprint "ran"`);
  expect([outcome.status, outcome.stdout], outcome.stderr).toEqual([0, 'ran']);
  return profile;
}

test('a probe that does not find what it reads turns itself off, and the others go on', async () => {
  const profile = await profileWith(`
    module Rake
      class Task
        def initialize(name) = (@name, @actions = name, [proc { make(10) }])
        def rename = (@title = remove_instance_variable(:@name))
        def execute = @actions.each(&:call)
      end
    end
    Rake::Task.new("before").execute
    Rake::Task.new("odd").tap(&:rename).execute
    Rake::Task.new("after").execute`);
  expect(summaryOf(profile)).toEqual({ before: ['task', 1, 10], own: ['custom', 1, 1], '(none)': [null, null, 20] });
  const message = expect.stringContaining("lacks Rake's tasks. The probe on Rake::Task#execute is off");
  expect(profile.warnings).toEqual([{ code: 'missing-evidence', message, incomplete: true }]);
});

test('a method that is gone is named, unless it comes when the class is opened again', async () => {
  const profile = await profileWith(`
    module Minitest; class Test; def go = nil; end; end
    module Resque; class Job; end; end
    module Resque; class Job; def initialize = @payload = { "class" => "Mail" }; def perform = make(5); end; end
    Resque::Job.new.perform`);
  expect(summaryOf(profile).Mail).toEqual(['job', 1, 5]);
  expect(profile.warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('Minitest::Test#run is off'),
  ]);
});

test('where a class is gone, no figure and no event of its evidence is given', async () => {
  const profile = await profileWith(`
    module ActiveRecord
      module ConnectionAdapters
        module QueryCache; def select_all(_query, _name) = nil; end
      end
      class Base; include ConnectionAdapters::QueryCache; end
    end
    ActiveRecord::Base.new.select_all("", "Book Load")`);
  expect(profile.warnings).toMatchObject([
    { message: expect.stringContaining('lacks the numbers of queries'), incomplete: true },
    { message: expect.stringContaining('there is no advice on queries and records'), incomplete: false },
  ]);
  expect(profile.units![0].queries).toBeUndefined();
  expect(profile.events).toEqual([]);
});
