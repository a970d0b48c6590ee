import { expect, test } from 'vitest';
import { Growth } from '../../../../server/analysis/leaks/growth';
import { leakSettingsFrom } from '../../../../server/analysis/leaks/leak-settings';

interface Program {
  /** The reachable objects at a sample. */
  kept(sample: number, random: () => number): number;
  garbagePerSample?: number;
  /** The program's own GCs come this many samples apart, on average. */
  gcEvery?: number;
  idleFrom?: number;
}

/** Feeds a Growth as the watcher does, and tells at which samples it held a leak. */
function simulate(program: Program, { samples = 600, seed = 1, rule = { threshold: 1000, increases: 10 } } = {}) {
  const { kept, garbagePerSample = 0, gcEvery = Infinity, idleFrom = Infinity } = program;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const growth = new Growth(rule);
  const leaking: number[] = [];
  let [garbage, collections] = [0, 0];
  for (let sample = 0; sample < samples; sample++) {
    const work = Math.min(sample, idleFrom);
    garbage = random() < 1 / gcEvery ? garbagePerSample * random() : garbage + garbagePerSample;
    const live = kept(work, random);
    const isCollected = growth.deservesCollection(live + garbage);
    growth.observe(
      { count: isCollected ? live : live + garbage, timeMs: sample * 1000, work, isCollected },
      live + garbage,
    );
    if (isCollected) [garbage, collections] = [0, collections + 1];
    if (growth.leak) leaking.push(sample);
  }
  return { leaking, collections, leak: growth.leak };
}

const SEEDS = Array.from({ length: 50 }, (_, index) => 7919 * (index + 1));

test('ten increases of a thousand make a leak, which then stands, for a few GCs in all', () => {
  const { leaking, collections, leak } = simulate({ kept: (sample) => sample * 1000 });
  expect([leaking[0], leaking.length]).toEqual([10, 590]);
  expect((leak!.to.count - leak!.from.count) / (leak!.to.timeMs - leak!.from.timeMs)).toBe(1);
  expect(collections).toBeLessThan(15);
});

test('a slow leak takes longer, and the rule can be changed', () => {
  const kept = (sample: number) => sample * 50;
  expect(simulate({ kept }).leaking[0]).toBe(200);
  expect(simulate({ kept }, { rule: { threshold: 100, increases: 3 } }).leaking[0]).toBe(6);
  expect(simulate({ kept }, { rule: { threshold: 100, increases: 1 } }).leaking[0]).toBe(2);
});

test('a leak is found under fifty times as much garbage from the same line', () => {
  const program = { kept: (sample: number) => sample * 1000, garbagePerSample: 50_000, gcEvery: 3 };
  for (const seed of SEEDS) expect(simulate(program, { seed }).leak).toBeDefined();
});

test.each<[string, Program]>([
  ['steady churn', { kept: () => 5000, garbagePerSample: 80_000, gcEvery: 2 }],
  ['garbage that the program never collects', { kept: () => 5000, garbagePerSample: 3000 }],
  ['requests in flight', { kept: (_, random) => 5000 * random(), garbagePerSample: 20_000, gcEvery: 5 }],
  ['a cache that fills, then evicts', { kept: (at) => Math.min(at, 8) * 9000, garbagePerSample: 9000, gcEvery: 60 }],
])('%s is no leak, and costs few GCs', (_, program) => {
  for (const seed of SEEDS) {
    const { leaking, collections } = simulate(program, { seed });
    expect(leaking).toEqual([]);
    expect(collections).toBeLessThan(15);
  }
});

test('large requests in flight, which now and then rise many times running, are no leak in a long run', () => {
  const program = { kept: (_: number, random: () => number) => 60_000 * random(), garbagePerSample: 9000, gcEvery: 2 };
  for (const seed of SEEDS) {
    const { leaking, collections } = simulate(program, { seed, samples: 20_000 });
    expect(leaking).toEqual([]);
    expect(collections).toBeLessThan(40);
  }
});

test('a leak is found under such requests', () => {
  const kept = (sample: number, random: () => number) => sample * 1000 + 60_000 * random();
  for (const seed of SEEDS) expect(simulate({ kept }, { seed }).leak).toBeDefined();
});

test('a buffer that fills and is flushed again and again looks like a leak only the first time', () => {
  const { leaking, collections } = simulate({ kept: (sample) => (sample % 30) * 1000 });
  expect([leaking[0], leaking.at(-1)]).toEqual([10, 29]);
  expect(collections).toBeLessThan(10);
});

test('growth that levels off or is freed is withdrawn, but not while the program is idle', () => {
  expect(simulate({ kept: (sample) => Math.min(sample, 20) * 2000 }).leaking.at(-1)).toBeLessThan(50);
  expect(simulate({ kept: (sample) => (sample < 20 ? sample * 2000 : 0) }).leaking.at(-1)).toBe(19);
  expect(simulate({ kept: (sample) => sample * 2000, idleFrom: 20 }).leaking.at(-1)).toBe(599);
});

test('a bad setting gives way to the default', () => {
  const settings = leakSettingsFrom({ threshold: '5', increases: 4, intervalSeconds: -1 });
  expect(settings).toEqual({ threshold: 1000, increases: 4, intervalSeconds: 1 });
});
