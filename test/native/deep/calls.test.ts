// What a deeper look sees of own methods, on real Rubies.
import { describe, expect, test } from 'vitest';
import { keyRecord } from '../../../server/analysis/report/records';
import { INTERNAL_CLASS, type Profile } from '../../../server/model/profile/model';
import { callsIn, eventsByMethod } from '../../../server/model/query/method-calls';
import { methodName } from '../../../server/model/query/methods';
import { query } from '../../../server/model/query/query';
import { ProfileView } from '../../../server/model/query/view';
import { profileRuby } from '../../support/profile-ruby';
import { INTERPRETERS, isSanitized, profileCleanly, TRACKERS, usesFallback } from '../trackers';
import { MARKED_METHODS } from './marked-methods';

const DEEP = { flags: ['--deep'] };

function methodsOf(profile: Profile) {
  return [...eventsByMethod(new ProfileView(profile)).values()].map((events) => ({
    ...callsIn(events),
    name: methodName(profile.frames[events.frame]),
    line: profile.frames[events.frame].firstLine,
    causes: [...new Set(events.obstacles.map(({ event }) => event.cause))].filter((it) => it !== 'argument-changed'),
  }));
}

const methodNamed = (profile: Profile, wanted: string) => methodsOf(profile).find(({ name }) => name === wanted);

/** Without the VM's own caches, which tracing fills in another way. */
function objectsByLine(profile: Profile) {
  const view = new ProfileView(profile);
  const by = ['line', 'class'] as const;
  const { rows } = query(view, { by, charge: 'own', where: [{ key: 'unit', value: 'page' }] });
  const counted = rows.filter((row) => profile.classes[row.class] !== INTERNAL_CLASS);
  return Object.fromEntries(counted.map((row) => [JSON.stringify(keyRecord(view, row, by)), row.figures.objects]));
}

describe.for([...new Set([...INTERPRETERS, ...TRACKERS.filter((it) => !usesFallback(it))])])('$name', (ruby) => {
  test('finds the repeats, and each kind of obstacle', async () => {
    const { profile } = await profileCleanly(ruby, MARKED_METHODS, DEEP);
    const methods = methodsOf(profile);
    const marks = MARKED_METHODS.split('\n').flatMap((text, at) => {
      const [, mark] = /^ {2}def.* # ([\w|-]+)$/.exec(text) ?? [];
      return mark ? [{ text, mark, found: methods.find(({ line }) => line === at + 1)! }] : [];
    });
    expect(marks.length).toBeGreaterThan(45);
    for (const { text, mark, found } of marks) {
      const verdict = found.distinct === found.calls ? 'distinct' : found.causes.join() || 'repeats';
      expect.soft(verdict, text).toMatch(new RegExp(`^(${mark})$`));
      expect.soft(found.calls, text).toBe(60);
    }
    expect(methodNamed(profile, 'plain')).toMatchObject({ distinct: 3, repeatedObjects: 57 * 31 });
    expect(methodNamed(profile, 'by_text')).toMatchObject({ distinct: 6 });
    expect(methodNamed(profile, 'by_dates')).toMatchObject({ distinct: 3 });
  });

  test('goes on through compaction, a stack overflow, fibers, threads and a fork', async () => {
    const { profile } = await profileRuby(
      `def label(number) = Array.new(5) { "#{number}" }.join
      def endless(depth) = endless(depth + 1)
      def waits = (Fiber.yield; label(1))
      def compacts(list) = (label(2); GC.compact; list.size)
      Heapline.unit("forks") { Process.wait(fork { 4.times { label(3) } }) }
      Heapline.unit("hard") do
        2.times { compacts([1]) }
        ${isSanitized(ruby) ? '' : 'begin; endless(0); rescue SystemStackError; end'}
        fibers = Array.new(3) { Fiber.new { 3.times { waits } } }
        2.times { fibers.each(&:resume) }
        Array.new(2) { Thread.new { 50.times { label(4); Thread.pass } } }.each(&:join)
      end`,
      { ruby, ...DEEP },
    );
    expect(profile.run.exitStatus).toBe(0);
    expect(methodNamed(profile, 'label')).toMatchObject({ calls: 109, distinct: 5, causes: [] });
  });
});

describe.for(INTERPRETERS)('$name', (ruby) => {
  test('a deeper look changes neither the output nor the objects of any line', async () => {
    const [plain, deep] = await Promise.all([
      profileCleanly(ruby, MARKED_METHODS),
      profileCleanly(ruby, MARKED_METHODS, DEEP),
    ]);
    expect(deep.outcome.stdout).toBe(plain.outcome.stdout);
    // What compiling allocates varies with the GC's timing, and what a thread's start does with the scheduler's.
    const isSteady = (line: number) => !/instance_eval|Thread\.new/.test(MARKED_METHODS.split('\n')[line - 1]);
    const steady = ({ profile }: typeof plain) =>
      Object.entries(objectsByLine(profile)).filter(([key]) => isSteady(JSON.parse(key).line));
    expect(new Map(steady(deep))).toEqual(new Map(steady(plain)));
    expect(methodsOf(plain.profile)).toEqual([]);
  });

  test("what a method's last call allocates is not charged to its `end`", async () => {
    const source = `def listed(*items) = items
      def last_call
        listed(1, 2)
      end
      Heapline.unit("page") { 50.times { last_call } }`;
    const { profile } = await profileCleanly(ruby, source, DEEP);
    const arrays = Object.entries(objectsByLine(profile)).filter(([, objects]) => objects === 50);
    expect(arrays.map(([key]) => JSON.parse(key).line)).toEqual([3]);
  });
});

test('the profile holds no value, and memory stays bounded however many calls are distinct', async () => {
  const { profile, outcome } = await profileRuby(
    `def greet(name) = "hello #{name}"
    def resident = File.read("/proc/self/statm").split[1].to_i * 4096
    2.times { greet("s3cret".upcase) }
    500_000.times { greet(_1) }
    before = resident
    1_000_000.times { greet(-_1) }
    puts resident - before`,
    DEEP,
  );
  expect(JSON.stringify([profile.events, profile.frames])).not.toContain('S3CRET');
  expect(methodNamed(profile, 'greet')!.calls).toBe(1_500_002);
  expect(Number(outcome.stdout)).toBeLessThan(30_000_000);
});

test('where frames cannot be read, the profile says that there was no deeper look', async () => {
  const { profile } = await profileRuby('def one = 1\n3.times { one }', { ...DEEP, env: { HEAPLINE_STACKS: 'api' } });
  expect(profile.warnings.map(({ code }) => code)).toContain('not-deep');
  expect(methodsOf(profile)).toEqual([]);
});
