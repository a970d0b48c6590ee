import type { FlameSlice, FromFlamePage, ToFlamePage } from '../../server/protocol/flame';
import { connectToEditor } from '../editor-channel';
import { FlamePage } from './page';

let answer: ((slice: FlameSlice | null) => void) | undefined;

const post = connectToEditor<ToFlamePage, FromFlamePage>((message) => {
  if (message.type === 'slice') answer?.(message.slice);
  else page.refresh();
});

const page = new FlamePage({
  slice: (query) =>
    new Promise((resolve) => {
      answer = resolve;
      post({ type: 'query', query });
    }),
  chooseMetric: (metric) => post({ type: 'metric', metric }),
  openSource: (key, takeFocus) => post({ type: 'source', key, takeFocus }),
});
