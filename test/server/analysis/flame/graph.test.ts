import { describe, expect, test } from 'vitest';
import { flameData, type RowChoice } from '../../../../server/analysis/flame/data';
import { FlameGraph } from '../../../../server/analysis/flame/graph';
import { MAX_BOXES } from '../../../../server/analysis/flame/prune';
import { ProfileBuilder } from '../../../../server/model/profile/builder';
import { NONE, type Profile } from '../../../../server/model/profile/model';
import { ProfileView } from '../../../../server/model/query/view';
import { FlameRequest, FlameSourceRequest, type FlameSlice } from '../../../../server/protocol/flame';
import { SetViewRequest } from '../../../../server/protocol/profile';
import { largeProfile } from '../../../bench/large-profile';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';
import { deepProfile, sampleProfile } from '../../formats/sample';

const graphOf = (profile: Profile, choice?: RowChoice) =>
  new FlameGraph(flameData(new ProfileView(profile), 'title', choice));

/** The cells as an indented outline. */
function outline(slice: FlameSlice | null, parent = -1, indent = ''): string[] {
  return slice!.cells.flatMap(({ frame, value, folded, matches, ...cell }, index) => {
    if (cell.parent !== parent) return [];
    const name = frame === undefined ? 'all' : slice!.frames[frame].name.slice(0, 18);
    return [
      `${indent}${name} ${value}${folded ? ' …' : ''}${matches ? ' *' : ''}`,
      ...outline(slice, index, `${indent} `),
    ];
  });
}

function pathTo({ cells, frames }: FlameSlice, index: number): string[] {
  const path: string[] = [];
  for (let at = index; at > 0; at = cells[at].parent) path.unshift(frames[cells[at].frame!].key);
  return path;
}

describe('a small profile', () => {
  const graph = graphOf(sampleProfile());

  test('folds each run of library frames into its first, by default', () => {
    expect(outline(graph.slice({}))).toEqual([
      'all 1000',
      ' <main> 990',
      '  Shop#list 700',
      '   Relation#each 600 …',
      '    block in Shop#list 200',
      '  Shop#sum 290',
      '   Record.load 290',
      '    <img src=x onerror 40',
      ' (no frame) 10',
    ]);
    expect(outline(graph.slice({ folded: false, metric: 'objects' }))).toContain('     Record.load 40');
    expect(graphOf(sampleProfile('/shop', { root: '/elsewhere' })).slice({})!.query.folded).toBe(false);
  });

  test('inverts, joining a frame’s allocations from all its callers', () => {
    expect(outline(graph.slice({ inverted: true, folded: false })).slice(0, 8)).toEqual([
      'all 1000',
      ' Record.load 650',
      '  Array#each 400',
      '   Relation#each 400',
      '    Shop#list 400',
      '     <main> 400',
      '  Shop#sum 250',
      '   <main> 250',
    ]);
  });

  test('zooms along as much of a path as exists', () => {
    const slice = graph.slice({ path: ['app.rb:9:<main>', 'app.rb:6:Shop#sum', 'gone'] })!;
    expect(slice.query.path).toHaveLength(2);
    expect(outline(slice).slice(0, 4)).toEqual(['all 1000', ' <main> 990', '  Shop#sum 290', '   Record.load 290']);
  });

  test('finds folded frames, and counts a stack once however often it matches', () => {
    const slice = graph.slice({ search: 'record.LOAD' })!;
    expect(outline(slice).filter((line) => line.endsWith('*'))).toEqual([
      '   Relation#each 600 … *',
      '   Record.load 290 *',
    ]);
    expect(slice.found).toBe('690 B · 69% match');
    expect(graph.slice({ search: 'orm.rb' })!.found).toBe('890 B · 89% match');
    expect(graph.slice({ search: '(.*' })!.found).toBe('No match');
  });

  test('counts only the rows that pass a filter', () => {
    const total = (choice: RowChoice) => graphOf(sampleProfile(), choice).slice({})!.cells[0].value;
    const where = [{ key: 'line', value: 'app.rb:2' }] as const;
    expect(total({ where: [{ key: 'class', value: 'Record' }] })).toBe(650);
    expect([total({ where }), total({ where, charge: 'self' }), total({ where, charge: 'total' })]).toEqual([
      500, 100, 700,
    ]);
  });

  test('marks every figure of an estimate, and says why a profile is incomplete', () => {
    const warnings = [{ code: 'killed', message: 'It was killed.', incomplete: true }];
    const slice = graphOf({ ...sampleProfile('/shop', { precision: 'estimate' }), warnings }).slice({})!;
    expect(slice).toMatchObject({
      total: '~1 kB (estimate, incomplete)',
      caveats: [expect.anything(), 'Incomplete: It was killed.'],
    });
    expect(slice.cells.filter(({ amount, details }) => !(amount + details).match(/^~.*estimate/))).toEqual([]);
  });
});

describe('pruning', () => {
  test.each([false, true])('agrees with adding up whole stacks, at each zoom (inverted: %s)', (inverted) => {
    const profile = largeProfile('/shop', 0.02);
    const data = flameData(new ProfileView(profile), '');
    const stacks = Array.from(profile.rows.stack, (stack) => {
      const keys: string[] = [];
      for (let at = stack; at !== NONE; at = profile.stacks.parent[at])
        keys.push(data.frames[profile.stacks.frame[at]].key);
      return inverted ? keys : keys.reverse();
    });
    const bytesAlong = (path: string[]) =>
      stacks.reduce(
        (sum, keys, row) => sum + (path.every((key, at) => keys[at] === key) ? profile.rows.figures.bytes![row] : 0),
        0,
      );

    const graph = new FlameGraph(data);
    for (let path: string[] = [], zoom = 0; zoom < 3; zoom++) {
      const slice = graph.slice({ inverted, folded: false, path })!;
      const boxes = [...slice.cells.keys()].filter((index) => slice.cells[index].frame !== undefined);
      expect(boxes.length).toBeLessThanOrEqual(MAX_BOXES + path.length);
      for (const index of boxes.filter((_, at) => at % 100 === 0))
        expect(slice.cells[index].value).toBe(bytesAlong(pathTo(slice, index)));
      path = pathTo(slice, boxes[Math.floor(boxes.length / 2)]);
    }
  });

  test('reaches every one of a thousand narrow siblings', () => {
    const builder = new ProfileBuilder(['bytes']);
    const [process, klass] = [builder.process({ pid: 1, title: '' }), builder.class('String')];
    for (let index = 0; index < 1000; index++) {
      const frame = builder.frame({ file: NONE, line: 0, firstLine: 0, method: `m${index}` });
      builder.add(process, builder.stack(NONE, frame), klass, { bytes: 1 });
    }
    const graph = graphOf(builder.build(sampleProfile().run));
    const seen: string[] = [];
    for (let skip: number | undefined = 0; skip !== undefined;) {
      const { frames, cells }: FlameSlice = graph.slice({ skip })!;
      expect(frames.length).toBeLessThan(1000);
      seen.push(...frames.map(({ name }) => name));
      skip = cells.find(({ narrow }) => narrow)?.narrow!.skip;
    }
    expect([seen.length, new Set(seen).size]).toEqual([1000, 1000]);
  });

  test('cuts a very deep stack, and goes on from a zoom', () => {
    const graph = graphOf(deepProfile(4000));
    const slice = graph.slice({})!;
    expect(slice.cells).toHaveLength(MAX_BOXES + 1);
    expect(graph.slice({ path: pathTo(slice, MAX_BOXES - 1) })!.cells.at(-1)!.value).toBeLessThan(5);
  });
});

test('the language server follows the view’s metric, and finds a frame’s line after an edit', async () => {
  const source = Array.from({ length: 9 }, (_, index) => `line_${index}\n`).join('');
  const dir = scratch({ 'app.rb': source });
  const server = await startServer(dir);
  expect(await server.request(FlameRequest, {})).toBeNull();
  await server.show(sampleProfile(dir));

  await server.request(SetViewRequest, { metric: 'ageMax' });
  const slice = (await server.request(FlameRequest, {}))!;
  expect(slice).toMatchObject({ total: '100 objects', caveats: [expect.stringContaining('does not add up')] });

  await server.edit('app.rb', `# new\n${source}`);
  const sourceOf = (name: string) =>
    server.request(FlameSourceRequest, { key: slice.frames.find((it) => it.name === name)!.key });
  expect(await sourceOf('Shop#sum')).toEqual({ uri: server.uri('app.rb'), line: 6 });
  await expect(sourceOf('Record.load')).rejects.toThrow('/lib/gems/orm-1.0/orm.rb is not on this machine.');
});
