import { ProfileBuilder } from '../../server/model/profile/builder';
import { NONE, type Profile } from '../../server/model/profile/model';
import { lineHashes } from '../../server/model/source/line-hash';
import { seededRandom } from '../support/random';

const MAX_DEPTH = 150;
const LINES_PER_FILE = 200;

/** Twenty methods of ten lines, no two lines alike. */
export const SOURCE = Array.from({ length: LINES_PER_FILE }, (_, line) =>
  line % 10 === 0 ? `def method_${line / 10}` : line % 10 === 9 ? 'end' : `  call_${line}(record).map(&:name)`,
).join('\n');

/**
 * A stand-in for a large Rails profile, at `scale` times a million stack nodes, 500,000 rows, 40,000 frames and 2,000
 * files. Its own files, a tenth of them, are `app/0.rb`, `app/10.rb` and so on, and each holds SOURCE.
 */
export function largeProfile(root: string, scale: number): Profile {
  const random = seededRandom(1);
  const skewed = (count: number) => Math.floor(count * (random(1e6) / 1e6) ** 3);
  const builder = new ProfileBuilder(['objects', 'bytes', 'retainedObjects', 'retainedBytes', 'ageSum', 'ageMax']);
  const process = builder.process({ pid: 1, title: 'puma' });
  const classes = Array.from({ length: 2000 }, (_, index) => builder.class(`Class${index}`));
  const hashes = lineHashes(SOURCE);
  const frames = Array.from({ length: 2000 * scale }, (_, index) => {
    const gem = `gem${index % 80}`;
    const file = builder.file(
      index % 10 === 0
        ? { path: `${root}/app/${index}.rb`, kind: 'source', lineHashes: hashes }
        : { path: `/gems/${gem}-1.0/lib/${index}.rb`, kind: 'source', gem },
    );
    return Array.from({ length: 20 }, (_, method) =>
      builder.frame({
        file,
        line: method * 10 + 2,
        firstLine: method * 10 + 1,
        method: `Class${index}#method_${method}`,
      }),
    );
  }).flat();

  // A walk that calls and returns at random, most of the time deep in the stack, as a request is.
  const path = [NONE];
  for (let calls = 0; calls < 1e6 * scale; calls++) {
    if (path.length > MAX_DEPTH || random(8) === 0) path.length = Math.max(1, path.length - 1 - random(12));
    if (random(5000) === 0) path.length = Math.min(path.length, 30);
    path.push(builder.stack(path.at(-1)!, frames[skewed(frames.length)]!));
    if (calls % 2 === 0) continue;
    const objects = 1 + skewed(1000);
    const kept = random(10) === 0 ? 1 : 0;
    const figures = { objects, bytes: objects * 40 + random(500), retainedObjects: kept, retainedBytes: kept * 40 };
    builder.add(process, path.at(-1)!, classes[skewed(classes.length)]!, { ...figures, ageSum: random(9), ageMax: 3 });
  }
  return builder.build({
    runtime: 'ruby',
    producer: 'heapline',
    precision: 'exact',
    granularity: 'line',
    root,
    command: ['rails'],
  });
}
