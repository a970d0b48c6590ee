// Needs gems.
import { describe, expect, it, vi } from 'vitest';
import { Growth } from '../../../server/analysis/leaks/growth';
import { DEFAULT_LEAK_SETTINGS } from '../../../server/analysis/leaks/leak-settings';
import { seededRandom } from '../../support/random';
import { RUBIES } from '../../support/rubies';
import { evaluate } from './programs';
import { PATIENCE, startPuma } from './puma';

const SHOP = `
  require "set"
  Order = Class.new
  AUDIT = []
  CACHE = {}
  def churn = Array.new(3000) { |i| [i.to_s] }.size
  def cache(key) = (CACHE[key] = Order.new; CACHE.shift if CACHE.size > 6000)
  def audit = AUDIT << Set.new # @leak
  def checkout = audit # @caller
  told = []
  sampler = Heapline::LeakSampler.new(interval: nil) { told << _1 }.start`;

describe('Heapline::LeakSampler', () => {
  it.each(RUBIES)('finds a planted leak among churn at its line on Ruby $name', async (ruby) => {
    const { value, at } = await evaluate(
      `${SHOP}
      16.times { 3.times { churn }; 1100.times { checkout }; sampler.sample } # @loop
      [told.map(&:to_h), told.first.to_s, sampler.stop.leaks.map(&:location), sampler.running?]`,
      { ruby },
    );
    const [told, text, standing, isRunning] = value;
    expect(new Set(told.map(({ location }: { location: string }) => location))).toEqual(new Set([at('leak')]));
    expect(told[0]).toMatchObject({ spread: false, classes: expect.arrayContaining(['Set']) });
    expect(told[0].gained_objects).toBeGreaterThanOrEqual(10_000);
    expect(told[0].call_paths[0].locations.slice(0, 3)).toEqual([at('leak'), at('caller'), at('loop')]);
    expect(text).toMatch(/^app.rb:\d+: Possible leak: .* grew by [\d,]+, about [\d,]+ a second .*\n {2}Call path, /);
    expect(text).toContain(`Object#audit at ${at('leak')}`);
    expect([standing, isRunning]).toEqual([[at('leak')], false]);
  });

  it('raises nothing for steady churn and a bounded cache, and itself keeps nothing', async () => {
    const { value } = await evaluate(`${SHOP}
      key = 0
      round = proc { 3.times { churn }; 1100.times { cache(key += 1) }; sampler.sample }
      slots = proc { |rounds| rounds.times(&round); GC.start; GC.stat(:heap_live_slots) }
      [slots[50], slots[150], told.size, CACHE.size]`);
    expect(value.slice(2)).toEqual([0, 6000]);
    expect(value[1] - value[0]).toBeLessThan(150);
  });

  it('finds a class that grows over many lines, and outlives a callback that raises', async () => {
    const { value, at, stderr } = await evaluate(`
      Order = Class.new
      KEPT = []
      sampler = Heapline::LeakSampler.new(threshold: 100, increases: 4, interval: nil) { raise "pager is down" }.start
      6.times do
        30.times { KEPT << Order.new }
        45.times { KEPT << Order.new } # @most
        35.times { KEPT << Order.new }
        sampler.sample
      end
      [sampler.leaks.map(&:to_h), (Heapline::LeakSampler.new(interval: 0) rescue $!.message),
       (Heapline::LeakSampler.new.sample rescue $!.message)]`);
    expect(value).toEqual([
      [expect.objectContaining({ location: at('most'), spread: true, classes: ['Order'] })],
      'interval must be a number of seconds above zero, or nil, not 0.',
      'This sampler is not running. Call `start` first.',
    ]);
    expect(stderr).toContain('The leak callback raised RuntimeError: pager is down');
  });

  it('has the rule and the defaults of heapline watch', async () => {
    const random = seededRandom(5);
    const histories = Array.from({ length: 60 }, () => {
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
          growth.observe(observation.new(count, work, work, collected), before)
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
});

describe('Heapline::Rack::LeakMonitor', () => {
  it('logs a leak from a worker of a preloaded Puma', async () => {
    const puma = await startPuma(
      `require "heapline/rack"
      SEEN = []
      use Heapline::Rack::LeakMonitor, interval: 0.02, threshold: 200
      run(lambda do |_env|
        Array.new(2000) { _1.to_s }
        100.times { SEEN << Object.new } # @leak
        [200, {}, ["ok"]]
      end)`,
      ['-w', '1', '--preload'],
    );
    await vi.waitUntil(async () => (await puma.request('/')) && puma.log().includes('Possible leak'), PATIENCE);
    expect(/heapline: .*\/(.*): Possible leak/.exec(puma.log())?.[1]).toBe(puma.at('leak'));
  });
});
