// A stacked chart of one process for a terminal: a bar for each of a few moments, with a sign for each part.
import { formatBytes } from '../../base/text/numbers';
import { programBytes, type AccountSample, type ProcessAccount } from '../../model/profile/account-section';
import { PART_WORDS, SHOWN_PARTS } from '../memory/words';
import type { Table } from '../wording/table';

const WIDTH = 56;
const MOMENTS = 8;

/** The largest sample of each stretch of time, and the last of all. */
function chosenSamples({ samples }: ProcessAccount): AccountSample[] {
  const last = samples.at(-1)!;
  const largest = new Map<number, AccountSample>();
  for (const sample of samples) {
    const stretch = Math.min(Math.floor((sample.timeMs / last.timeMs) * MOMENTS), MOMENTS - 1);
    if (!largest.has(stretch) || programBytes(sample) > programBytes(largest.get(stretch)!))
      largest.set(stretch, sample);
  }
  return [...new Set([...largest.values(), last])];
}

function barOf({ parts }: AccountSample, bytesPerSign: number): string {
  let [bar, bytes] = ['', 0];
  for (const part of SHOWN_PARTS) {
    bytes += Math.max(parts[part] ?? 0, 0);
    bar = bar.padEnd(Math.round(bytes / bytesPerSign), PART_WORDS[part].sign);
  }
  return bar;
}

export function textChart(account: ProcessAccount): Table {
  const samples = chosenSamples(account);
  const bytesPerSign = Math.max(...samples.map(programBytes), 1) / WIDTH;
  return {
    columns: [
      { heading: 'Time', kind: 'figure' },
      { heading: 'Resident', kind: 'figure' },
      { heading: 'Parts', kind: 'name' },
    ],
    rows: samples.map((it) => [
      `${(it.timeMs / 1000).toFixed(1)} s`,
      formatBytes(programBytes(it)),
      barOf(it, bytesPerSign),
    ]),
  };
}
