import { expect, test } from 'vitest';
import { CHARGES, KEYS } from '../../../server/model/profile/vocabulary';
import { SetViewRequest } from '../../../server/protocol/profile';
import { TreeRequest, type Grouping } from '../../../server/protocol/tree';
import { startServer, type TestServer } from '../../support/lsp';
import { profileOf, type Allocation } from '../../support/profiles';
import { scratch } from '../../support/scratch';

const SOURCE = 'def broken(\n  "é" +\nend end\n';

async function allIds(server: TestServer, groupBy: Grouping, parent?: string): Promise<string[]> {
  const ids: string[] = [];
  for (const node of await server.request(TreeRequest, { groupBy, libraries: true, parent })) {
    expect(node.label + node.description + node.tooltip).not.toMatch(/NaN|undefined|Infinity/);
    ids.push(node.id, ...(node.state === 'leaf' ? [] : await allIds(server, groupBy, node.id)));
  }
  return ids;
}

const PROFILES: Allocation[][] = [
  [],
  [{ at: 'a.rb:1', objects: 0, bytes: 0 }],
  [
    { at: '', retainedBytes: 40 },
    { at: 'a.rb:2', retainedBytes: 80 },
  ],
  [
    { at: 'Array#map', objects: 1 },
    { at: 'a.rb:99', objects: 2 },
    { at: 'a.rb:0', objects: 3 },
    { at: 'gone.rb:1', objects: 4 },
  ],
  [
    { at: 'a.rb:1 > a.rb:2 > a.rb:1 > a.rb:2', objects: 9, ageSum: 1, ageMax: 1 },
    { at: 'libc.so:0 a > libc.so:0 b', objects: 1 },
  ],
  [{ at: 'a.rb:2', class: '(malloc)', mallocBytes: 9, mallocFrees: 0, mallocLifespanSum: 0 }],
];

test('odd profiles, each compared with the last, give sound answers in every view', async () => {
  const root = scratch({ 'a.rb': SOURCE });
  const server = await startServer(root);
  for (const [second, allocations] of PROFILES.entries()) {
    const { profile } = await server.show(
      profileOf(root, allocations, { startedAt: new Date(second * 1000).toISOString() }),
    );
    for (const charge of CHARGES) {
      await server.request(SetViewRequest, { charge, metric: profile!.metrics.at(charge === 'own' ? 0 : -1)?.metric });
      const shown = [await server.annotations('a.rb'), await server.codeLenses('a.rb'), await server.hover('a.rb', 1)];
      expect(JSON.stringify([profile, shown])).not.toMatch(/NaN|undefined|Infinity/);
      for (const groupBy of [...KEYS.filter((key) => key !== 'field'), 'change', 'advice'] as const) {
        const ids = await allIds(server, groupBy);
        expect(ids.length).toBeGreaterThan(0);
        expect(ids).toEqual([...new Set(ids)]);
      }
    }
  }
});
