// How the language server copes with a Rails-size profile, and with one ten times as large. Linux only.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { writeProfile } from '../../server/model/profile/file';
import { editorSession } from './editor-session';
import { SOURCE, largeProfile } from './large-profile';
import { ROUNDS, SCRATCH, printTable } from './timing';

const SCALES = (process.env.BENCH_SCALES ?? '1,10').split(',').map(Number);

mkdirSync(path.join(SCRATCH, 'app'));
for (let index = 0; index < 2000 * Math.max(...SCALES); index += 10)
  writeFileSync(path.join(SCRATCH, `app/${index}.rb`), SOURCE);

const files: string[] = [];
const sizes: string[] = [];
for (const scale of SCALES) {
  const [file, profile] = [path.join(SCRATCH, `${scale}.heapline`), largeProfile(SCRATCH, scale)];
  await writeProfile(file, profile);
  files.push(file);
  const megabytes = (statSync(file).size / 1e6).toFixed(0);
  sizes.push(`${profile.stacks.parent.length} nodes, ${profile.rows.stack.length} rows, ${megabytes} MB`);
}

const best: Record<string, number>[] = SCALES.map(() => ({}));
for (let round = 0; round < ROUNDS; round++) {
  for (const [at, file] of files.entries()) {
    const times = await editorSession({ profile: file, root: SCRATCH, sources: ['app/0.rb', 'app/10.rb'], line: 2 });
    for (const [name, ms] of Object.entries(times)) best[at]![name] = Math.min(best[at]![name] ?? ms, ms);
  }
}
printTable(
  ['CPU time, ms', ...sizes, 'Ratio'],
  Object.keys(best[0]!).map((name) => [
    name,
    ...best.map((times) => times[name]!.toFixed(0)),
    (best.at(-1)![name]! / best[0]![name]!).toFixed(1),
  ]),
);
