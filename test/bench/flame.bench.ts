// The server's time for each step in the flame graph, and for each export, on a profile of a million stack nodes.
import { flameData } from '../../server/analysis/flame/data';
import { FlameGraph } from '../../server/analysis/flame/graph';
import { formatBytes } from '../../server/base/text/numbers';
import { exportProfile } from '../../server/formats/export';
import { ProfileView } from '../../server/model/query/view';
import type { FlameQuery } from '../../server/protocol/flame';
import { largeProfile } from './large-profile';
import { printTable, ROUNDS } from './timing';

const view = new ProfileView(largeProfile('/app', 1));
const best = new Map<string, { cpuMs: number; sizeBytes: number }>();

async function time(step: string, work: () => number | Promise<number>): Promise<void> {
  const before = process.cpuUsage();
  const sizeBytes = await work();
  const { user, system } = process.cpuUsage(before);
  const cpuMs = (user + system) / 1000;
  if (cpuMs < (best.get(step)?.cpuMs ?? Infinity)) best.set(step, { cpuMs, sizeBytes });
}

for (let round = 0; round < ROUNDS; round++) {
  let graph: FlameGraph | undefined;
  let path: string[] = [];
  const step = (name: string, query: FlameQuery) =>
    time(name, () => {
      const slice = (graph ??= new FlameGraph(flameData(view, ''))).slice(query)!;
      path = [];
      for (let at = slice.cells.length >> 1; at > 0; at = slice.cells[at].parent) {
        if (!slice.cells[at].narrow) path.unshift(slice.frames[slice.cells[at].frame!].key);
      }
      return JSON.stringify(slice).length;
    });
  await step('Open', {});
  await step('Unfold', { folded: false });
  await step('Zoom', { folded: false, path });
  await step('Search', { folded: false, search: 'class12' });
  await step('Invert', { folded: false, inverted: true });
  await step('Zoom, inverted', { folded: false, inverted: true, path });
}

for (const format of ['pprof', 'speedscope', 'heapprofile'] as const) {
  await time(`Export ${format}`, () => exportProfile(view, format).reduce((size, chunk) => size + chunk.length, 0));
}

printTable(
  [`${view.profile.stacks.parent.length.toLocaleString('en')} stack nodes`, 'CPU ms', 'Size of the answer'],
  [...best].map(([step, { cpuMs, sizeBytes }]) => [step, Math.round(cpuMs), formatBytes(sizeBytes)]),
);
