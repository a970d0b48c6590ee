import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { lineLabel } from '../../../server/analysis/wording/labels';
import { openProfile } from '../../../server/formats/open';
import { query } from '../../../server/model/query/query';
import { LocalProfile } from '../../../server/model/source/local-profile';
import { scratch } from '../../support/scratch';

/** As the CLI shows it in a folder that has none of its files. */
async function opened(json: object) {
  const dir = scratch({ file: JSON.stringify(json) });
  const { view, profile } = new LocalProfile(await openProfile(path.join(dir, 'file')), { folders: [dir] });
  const byLine = (charge: 'own' | 'self' = 'own') =>
    Object.fromEntries(
      query(view, { by: ['line'], charge }).rows.map((row) => [lineLabel(view, row.frame), row.figures]),
    );
  return { view, profile, byLine };
}

describe('a stackprof dump', () => {
  /** The script, as typed and in full, calls a method of its own that calls a gem. */
  const dump = (typed: string, full: string, repeats = 1) => ({
    version: 1.2,
    mode: 'object',
    samples: 70 * repeats,
    metadata: {},
    frames: {
      140_000_000_001: { name: '<main>', file: typed, samples: 0 },
      140_000_000_002: { name: '<main>', file: full, samples: 0 },
      140_000_000_003: { name: 'Cart#sum', file: '/srv/shop/lib/cart.rb', line: 4, samples: 0 },
      140_000_000_004: { file: '/usr/local/bundle/gems/money-6.0/lib/money.rb', samples: 70 * repeats },
    },
    raw: Array(repeats)
      .fill([4, ...[1, 2, 3, 4].map((id) => 140e9 + id), 70])
      .flat(),
    raw_lines: Array(repeats).fill([4, 0, 2, 5, 9, 70]).flat(),
  });

  test.each([
    ['main.rb', '/srv/shop/main.rb'],
    ['./bin/rails', '/srv/shop/bin/rails'],
    ['load.rb', '/srv/shop/bench/load.rb'],
  ])('of %s at %s is charged to the lines that it calls', async (typed, full) => {
    expect((await opened(dump(typed, full))).byLine()).toEqual({ 'lib/cart.rb:5': { objects: 70 } });
  });

  test('may be long, and have a frame without a name', async () => {
    const { byLine, profile } = await opened(dump('main.rb', '/srv/shop/main.rb', 10_000));
    expect(byLine('self')).toEqual({ 'money-6.0/lib/money.rb:9': { objects: 700_000 } });
    expect(profile.frames.at(-1)!.method).toBe('(unknown)');
  });

  test.each([{ address: '0x1', type: 'ROOT' }, { format: 'heapline' }])(
    'may have the metadata %j',
    async (metadata) => {
      const { view } = await opened({ ...dump('main.rb', '/srv/shop/main.rb'), metadata });
      expect(view.totals).toEqual({ objects: 70 });
    },
  );
});

/**
 * Written by vernier 1.12.0 on Ruby 4.0.5. In lib/shelf.rb, line 3 makes and keeps 300 arrays, and line 4 makes 200 in
 * another thread. `sampled` had `allocation_interval: 10` as an option and as metadata; `allocations` had 1.
 */
describe('a vernier profile', () => {
  const fixture = (name: string) =>
    JSON.parse(gunzipSync(readFileSync(`test/fixtures/vernier/${name}.json.gz`)).toString());

  test('of retained memory gives objects and bytes, and knows gems', async () => {
    const { byLine, profile } = await opened(fixture('retained'));
    expect(byLine()['lib/shelf.rb:3']).toEqual({ retainedObjects: 300, retainedBytes: 12_000 });
    expect(byLine()).not.toHaveProperty(['lib/shelf.rb:4']);
    expect(profile).toMatchObject({ run: { producer: 'vernier', precision: 'exact' }, warnings: [] });
    expect(profile.files).toContainEqual({ path: 'vernier-1.12.0/lib/vernier.rb', kind: 'source', gem: 'vernier' });
  });

  test.each([
    ['allocations', [{ code: 'unknown-interval', incomplete: true }]],
    ['sampled', []],
  ])('%s gives the objects of every thread, scaled if it says how', async (name, warnings) => {
    const { byLine, profile } = await opened(fixture(name));
    expect(byLine()).toMatchObject({ 'lib/shelf.rb:3': { objects: 300 }, 'lib/shelf.rb:4': { objects: 200 } });
    expect(profile).toMatchObject({ run: { precision: 'estimate' }, warnings });
  });

  test('of time alone, or with a stack that calls itself, is refused', async () => {
    await expect(opened(fixture('time'))).rejects.toThrow('allocation_interval');
    const circular = fixture('retained');
    circular.threads[0].stackTable.prefix[0] = 0;
    await expect(opened(circular)).rejects.toThrow('is damaged: the stack 0 does not come after its caller');
  });
});
