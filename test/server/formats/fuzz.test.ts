// Each reader gets a good file with a little damage. It may refuse that, or open it, and must do nothing else.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { explain } from '../../../server/analysis/heap/explanation';
import { renderSummary } from '../../../server/analysis/report/summary';
import { UserError } from '../../../server/base/user-error';
import { openProfile } from '../../../server/formats/open';
import { writeProfile } from '../../../server/model/profile/file';
import type { Profile } from '../../../server/model/profile/model';
import { ProfileView } from '../../../server/model/query/view';
import { rubyRuntime } from '../../../server/record/runtimes/ruby';
import { heapline } from '../../support/cli';
import { seededRandom } from '../../support/random';
import { scratch } from '../../support/scratch';

const ROUNDS = 30 * Number(process.env.HEAPLINE_TEST_SEEDS ?? 5);

type Random = ReturnType<typeof seededRandom>;
const pick = <T>(random: Random, choices: T[]) => choices[random(choices.length)];

const unzipped = (file: string) => gunzipSync(readFileSync(file)).toString();

const ODD_VALUES = [
  '-1',
  '0',
  '1',
  '2',
  '0.5',
  '1e999',
  '4294967296',
  'null',
  'true',
  '""',
  '"0x28"',
  '"__proto__"',
  '[]',
  '{}',
];

/** Mostly one value for another, since broken syntax gets no further than the parser. */
function damageText(text: string, random: Random): string {
  const values = [...text.matchAll(/"(?:[^"\\]|\\.)*"|-?\d[\d.]*|\[[^[\]{}]*\]/g)];
  const { 0: value, index } = pick(random, values);
  const other = pick(random, [pick(random, ODD_VALUES), pick(random, ODD_VALUES), pick(random, values)[0], undefined]);
  if (other !== undefined) return text.slice(0, index) + other + text.slice(index + value.length);
  return text.slice(0, index) + (random(2) ? text.slice(index + 1 + random(80)) : '');
}

/** Also checks that the damage neither always nor never matters. */
async function survives(open: (random: Random) => Promise<Profile>): Promise<void> {
  const outcomes = new Set<string>();
  for (let seed = 1; seed <= ROUNDS; seed++) {
    const random = seededRandom(Math.imul(seed, 0x9e3779b1));
    try {
      const profile = await open(random);
      const summary = renderSummary(profile, { color: false });
      expect(summary).not.toContain('NaN');
      if (profile.sections.heap) explain(new ProfileView(profile), { where: [], charge: 'self' }, 5);
      outcomes.add(summary);
    } catch (error) {
      if (!(error instanceof UserError)) throw new Error(`Seed ${seed}`, { cause: error });
      outcomes.add(error.problem);
    }
  }
  expect(outcomes.size).toBeGreaterThan(3);
}

async function survivesDamageTo(text: string): Promise<void> {
  const file = path.join(scratch({ file: text }), 'file');
  await openProfile(file);
  return survives((random) => {
    writeFileSync(file, damageText(text, random));
    return openProfile(file);
  });
}

const DUMP = `{"type":"ROOT", "root":"vm", "references":["0x28", "0x50"], "named":["$all", "0xa0"]}
{"address":"0x1000", "type":"SHAPE", "id":0, "shape_type":"ROOT"}
{"address":"0x1028", "type":"SHAPE", "id":1, "parent_id":0, "shape_type":"IVAR", "edge_name":"@items"}
{"address":"0x28", "type":"CLASS", "class":"0x78", "name":"Cart", "superclass":"0x50", "memsize":600}
{"address":"0x50", "type":"CLASS", "name":"Object", "references":["0xc8"], "memsize":900}
{"address":"0x78", "type":"CLASS", "superclass":"0x50", "singleton":true, "real_class_name":"Class"}
{"address":"0xa0", "type":"OBJECT", "class":"0x28", "shape_id":1, "references":["0xc8"], "file":"a.rb", "line":2, "method":"new", "generation":3, "memsize":40}
{"address":"0xc8", "type":"ARRAY", "class":"0x50", "references":["0xf0", "0x118", "0xa0"], "memsize":80}
{"address":"0xf0", "type":"STRING", "class":"0x50", "bytesize":2, "value":"ab", "memsize":40}
{"address":"0x118", "type":"IMEMO", "imemo_type":"iseq", "class":"0x1", "memsize":400}
`;

const STACKPROF = `{"mode":"object","interval":1,"samples":5,"raw":[2,1,2,4,1,1,1],"raw_lines":[2,1,3,4,1,2,1],"frames":{
"1":{"name":"<main>","file":"a.rb","line":0,"samples":1,"lines":{"2":[1,1]}},"2":{"name":"b","file":"/app/a.rb","line":3,"samples":4}}}`;

test.each([
  ['a heap dump', DUMP],
  ['stackprof', STACKPROF],
  ['vernier', unzipped('test/fixtures/vernier/retained.json.gz')],
  ['a profile with units, malloc and a timeline', unzipped('test/fixtures/profiles/sections.heapline')],
  ['mwrap', readFileSync('test/fixtures/mwrap/shop.txt', 'utf8')],
])('damage to %s', (_, text) => survivesDamageTo(text));

test('damage to a profile with a heap snapshot', async () => {
  const dir = scratch({ dump: DUMP });
  await writeProfile(`${dir}/profile`, await openProfile(`${dir}/dump`));
  await survivesDamageTo(unzipped(`${dir}/profile`));
});

test('damage to a capture', async () => {
  // The capture is gone after the run, so a second process copies it.
  const cwd = scratch({
    'app.rb': `require "heapline"
def größe = Array.new(3) { "é" * 900 }
Heapline.unit("outer") { Heapline.unit("inner") { $kept = größe } }
GC.start`,
  });
  const script = 'ruby app.rb && cp -R "$HEAPLINE_CAPTURE_DIR" capture';
  const flags = process.platform === 'linux' ? ['--malloc'] : [];
  expect((await heapline(['run', ...flags, '--', 'sh', '-c', script], { cwd })).status).toBe(0);

  const capture = path.join(cwd, 'capture');
  const tables = readdirSync(capture, { recursive: true })
    .map((name) => path.join(capture, String(name)))
    .filter((file) => file.includes('/process-') && statSync(file).isFile())
    .sort()
    .map((file) => {
      const bytes = readFileSync(file);
      return { file, bytes: bytes.subarray(0, Math.min(bytes.length, bytes.findLastIndex(Boolean) + 2048)) };
    });
  await survives(async (random) => {
    const { file, bytes } = pick(random, tables);
    const damaged = Buffer.from(bytes);
    const usedWords = Math.max(bytes.findLastIndex(Boolean) >> 2, 1);
    for (let left = 1 + random(8); left > 0; left--)
      damaged.writeInt32LE(pick(random, [-1, -2, 0, 1, random(40), random(2 ** 31)]), 4 * random(usedWords));
    writeFileSync(file, random(10) === 0 ? damaged.subarray(0, random(4 * usedWords)) : damaged);
    const recording = await rubyRuntime.attach(capture, cwd);
    return recording.read().finally(() => writeFileSync(file, bytes));
  });
});
