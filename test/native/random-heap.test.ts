import { describe, expect, it } from 'vitest';
import { query } from '../../server/model/query/query';
import { ProfileView } from '../../server/model/query/view';
import { seededRandom } from '../support/random';
import { randomHeap, UNIT_BYTES, type Expected } from './random-heap';
import { profileCleanly, TRACKERS } from './trackers';

/** `HEAPLINE_TEST_SEEDS=50` searches further. */
const SEEDS = Array.from({ length: Number(process.env.HEAPLINE_TEST_SEEDS ?? 1) }, (_, index) => index + 1);

describe.each(TRACKERS.map((ruby, index) => ({ ...ruby, index })))('bytes and classes on $name', (ruby) => {
  it.each(SEEDS)('agree with plain bookkeeping in random program %i', async (seed) => {
    const { source, expected } = randomHeap(seededRandom(seed * 100 + ruby.index));
    const { profile } = await profileCleanly(ruby, source);

    const found = new Map<number, Expected>();
    for (const row of query(new ProfileView(profile), { by: ['line', 'class'], charge: 'own' }).rows) {
      const { bytes = 0, retainedBytes = 0, retainedObjects = 0 } = row.figures;
      const [units, retainedUnits] = [bytes, retainedBytes].map((amount) => Math.round(amount / UNIT_BYTES));
      const className = profile.classes[row.class];
      // Threads and the churn between collections have bytes of their own.
      const isBuffer = /^(Text|List|String|Array|\(internal\))$/.test(className) && bytes / row.figures.objects! > 2000;
      if (units > 0 && isBuffer)
        found.set(profile.frames[row.frame].line, { className, units, retainedUnits, retainedObjects });
    }
    const lines = source.split('\n');
    const spelled = (figures: Map<number, Expected>) =>
      Object.fromEntries([...figures].map(([line, figure]) => [`${line}: ${lines[line - 1]}`, figure]));
    expect(expected.size).toBeGreaterThan(20);
    expect(spelled(found)).toEqual(spelled(expected));
  });
});
