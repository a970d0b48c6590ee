import { FlameGraph, type FlameData } from '../../server/analysis/flame/graph';
import type { Field } from '../../server/model/profile/fields';
import { FlamePage } from '../flame/page';

async function readEmbedded(): Promise<{ data: FlameData; metric?: Field }> {
  const text = atob(document.getElementById('profile')!.textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

void readEmbedded().then(({ data, metric }) => {
  const graph = new FlameGraph(data);
  const page: FlamePage = new FlamePage({
    slice: async (query) => graph.slice({ ...query, metric }),
    chooseMetric(chosen) {
      metric = chosen;
      page.refresh();
    },
  });
  page.refresh();
});
