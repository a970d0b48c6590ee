// Needs gems.
import { describe, expect, it, vi } from 'vitest';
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

  it('tells of a leak of bytes, once for each rise by half', async () => {
    const { value, at } = await evaluate(`
      told = []
      sampler = Heapline::LeakSampler.new(interval: nil) { told << _1 }.start
      log = +"" # @log
      20.times { log << ("y" * 1_200_000); sampler.sample }
      [told.map(&:gained_bytes), told.first.to_s]`);
    // A slot's bytes count or not with the String's capacity, which differs between Rubies.
    expect(value[0]).toEqual([expect.closeTo(12_000_000, -3), expect.toSatisfy((bytes) => bytes >= 1.5 * value[0][0])]);
    expect(value[1].split('\n').slice(0, 2)).toEqual([
      expect.stringMatching(
        `^${at('log')}: Possible leak: live bytes from this line grew by ${value[0][0].toLocaleString('en')} bytes, about [\\d,]+ a second ` +
          '\\(String\\)\\. Something keeps adding to what was made here\\.$',
      ),
      expect.stringMatching(/^ {2}Call path, 13,200,\d+ bytes live: /),
    ]);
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
