// The server and the gem each have a leak detector, since the gem works without Node.js. Both answer to these tests.
import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Growth } from '../../server/analysis/leaks/growth';
import { leaksOf } from '../../server/analysis/leaks/leak';
import { DEFAULT_LEAK_SETTINGS } from '../../server/analysis/leaks/leak-settings';
import { ProfileView } from '../../server/model/query/view';
import { runPiped } from '../../server/record/launch/piped';
import { RecordedRun } from '../../server/record/launch/recorded-run';
import { Watcher } from '../../server/record/live/watcher';
import { evaluate } from '../native/api/programs';
import { eventually } from '../server/record/launch/background';
import { seededRandom } from '../support/random';
import { RUBIES, type Ruby } from '../support/rubies';
import { scratch } from '../support/scratch';
import { fileOf, LEAKS, NO_LEAKS, programOf, STEPS, type Finding, type LeakCase } from './leak-cases';

/** The last word on each line that was called a leak at any sample, under the default rule. */
type Detector = (cases: Record<string, LeakCase>, ruby: Ruby) => Promise<Finding[]>;

const WAIT = 'File.write("done-#{step}", ""); sleep 0.005 until File.exist?("go-#{step}")';

/** The program takes one step a sample, so what the watcher sees does not depend on the machine's speed. */
async function watch(main: string, files: Record<string, string>, ruby: Ruby): Promise<Finding[]> {
  const cwd = scratch({ ...files, 'app.rb': `${main}\nsleep` });
  const request = { command: [...ruby.command, 'app.rb'], cwd, root: cwd, env: { ...process.env, ...ruby.env } };
  const options = { output: path.join(cwd, 'out'), options: { live: true }, onProgress() {}, onFatal: expect.fail };
  const run = await RecordedRun.prepare({ ...request, ...options });
  const program = runPiped(run.invocation, () => {});
  const found = new Map<string, Finding>();
  const errors: unknown[] = [];
  let steps = 0;
  const read: typeof run.read = async (how) => {
    await eventually(() => existsSync(path.join(cwd, `done-${Math.min(steps, STEPS - 1)}`))).toBe(true);
    if (!how?.asMeasured) await run.send('measure');
    return run.read(how);
  };
  const watcher = new Watcher(
    { read, send: async (command) => (command === 'measure' ? undefined : run.send(command)) },
    {
      leaks: { ...DEFAULT_LEAK_SETTINGS, intervalSeconds: 0.001 },
      viewOf: (profile) => new ProfileView(profile),
      onUpdate(profile) {
        for (const { place, measures = [], gainedBytes = 0, callPaths, ...rest } of leaksOf(profile)) {
          const path = callPaths[0].places.map(({ label }) => label);
          found.set(place.label, { ...rest, location: place.label, measures, gainedBytes, path });
        }
        writeFileSync(path.join(cwd, `go-${steps++}`), '');
      },
      onError: (error) => errors.push(error),
    },
  );
  onTestFinished(async () => {
    await watcher.stop();
    process.kill(program.pid!, 'SIGKILL');
    await run.dispose();
  });
  await eventually(() => steps).toBeGreaterThanOrEqual(STEPS);
  expect(errors).toEqual([]);
  return [...found.values()];
}

const watched: Detector = (cases, ruby) => {
  const { main, files } = programOf(cases, '', WAIT);
  return watch(main, files, ruby);
};

const sampled: Detector = async (cases, ruby) => {
  const start = 'found = {}; sampler = Heapline::LeakSampler.new(interval: nil).start';
  const { main, files } = programOf(cases, start, 'sampler.sample.each { found[_1.location] = _1 }');
  const { value } = await evaluate(
    `${main}
    found.values.map do |leak|
      { location: File.basename(leak.location), measures: leak.measures, isSpread: leak.spread?, classes: leak.classes,
        gainedObjects: leak.gained_objects, gainedBytes: leak.gained_bytes,
        path: leak.call_paths[0][:locations].map { File.basename(_1) } }
    end`,
    { files, ruby },
  );
  return value;
};

const PLAIN = RUBIES.filter(({ yjit }) => !yjit);

/** The rules do not depend on the Ruby, but the sizes of buffers do. */
describe.each([...new Set([PLAIN[0], PLAIN.at(-1)!])])('on Ruby $name', (ruby) => {
  describe.each(Object.entries({ watch: watched, 'the gem': sampled }))('%s', (_, detect) => {
    test('finds each leak at its line, with what grows there and by how much', async () => {
      const found = await detect(LEAKS, ruby);
      const locations = Object.entries(LEAKS).map(([name, { leak }]) => `${fileOf(name)}:${leak!.line}`);
      expect(found.map(({ location }) => location).sort()).toEqual([...locations].sort());

      Object.entries(LEAKS).forEach(([name, { leak }], at) => {
        const { measures, classes, objects = 0, bytes, caller } = leak!;
        const finding = found.find(({ location }) => location === locations[at])!;
        expect(finding, name).toMatchObject({ measures, classes, isSpread: name.includes('many lines') });
        if (caller) expect(finding.path.slice(0, 2), name).toEqual([locations[at], `${fileOf(name)}:${caller}`]);
        for (const [gained, each] of [
          [finding.gainedObjects, objects],
          ...(bytes ? [[finding.gainedBytes, bytes]] : []),
        ]) {
          expect(gained, name).toBeGreaterThanOrEqual(each * 9);
          expect(gained, name).toBeLessThanOrEqual(each * STEPS * 1.01);
        }
      });
    });

    test('raises nothing for what does not leak', async () => {
      expect(await detect(NO_LEAKS, ruby)).toEqual([]);
    });
  });
});

test('watch takes no long boot for a leak, but finds one in a loop that runs inside a `require`', async () => {
  const files = {
    'worker.rb': `KEPT = []\n${STEPS}.times { |step| 1500.times { KEPT << Object.new }; load "./table.rb"; ${WAIT} }`,
    'table.rb': 'KEPT << ("a " * 2000).split',
  };
  expect(await watch('require_relative "worker"', files, PLAIN[0])).toMatchObject([{ location: 'worker.rb:2' }]);
});

test('both have one growth rule and the same defaults', async () => {
  const random = seededRandom(5);
  const histories = Array.from({ length: 80 }, () => {
    const rule = { threshold: 1 + random(200), increases: 1 + random(10) };
    const growth = new Growth(rule);
    let [live, slope] = [0, 0];
    const steps = Array.from({ length: 150 }, (_, work) => {
      if (random(25) === 0) slope = [0, 0, 30, 250, -150][random(5)];
      live = Math.max(live + slope + random(20) - 10, 0);
      const before = live + random(400);
      const wants = growth.deservesCollection(before);
      const isCollected = wants || random(10) === 0;
      growth.observe({ count: isCollected ? live : before, timeMs: work, work, isCollected }, before);
      const leak = growth.leak ? [growth.leak.from.count, growth.leak.to.count] : null;
      return { given: [isCollected ? live : before, before, isCollected], answer: [wants, leak] };
    });
    return { rule, steps };
  });
  const { value } = await evaluate(
    `require "json"
    growth_class, observation = %w[Growth Observation].map { Heapline.module_eval(_1) }
    answers = JSON.parse(File.read("histories.json")).map do |history|
      growth = growth_class.new(*history["rule"].values)
      history["steps"].each_with_index.map do |step, work|
        count, before, collected = step["given"]
        wants = growth.deserves_collection?(before)
        growth.observe(observation.new(count, work, work, collected, {}), before)
        [wants, growth.leak&.map(&:count)]
      end
    end
    require "heapline/rack"
    samplers = [Heapline::LeakSampler.new, Heapline::Rack::LeakMonitor.new(nil).sampler]
    [answers, samplers.map { |sampler| %i[@threshold @increases @interval].map { sampler.instance_variable_get(_1) } }]`,
    { files: { 'histories.json': JSON.stringify(histories) } },
  );
  const answers = histories.map(({ steps }) => steps.map(({ answer }) => answer));
  expect(answers.filter((history) => history.some(([, leak]) => leak)).length).toBeGreaterThan(20);
  expect(value[0]).toEqual(answers);
  const { threshold, increases, intervalSeconds } = DEFAULT_LEAK_SETTINGS;
  expect(value[1]).toEqual(Array(2).fill([threshold, increases, intervalSeconds]));
});
