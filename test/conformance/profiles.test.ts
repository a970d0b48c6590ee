// The gem writes profiles, finds files and charges lines without Node.js, and the server does the same from a capture.
// Both answer to one set of cases.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readProfile } from '../../server/model/profile/file';
import type { Profile } from '../../server/model/profile/model';
import { ProfileView } from '../../server/model/query/view';
import { lineHashes } from '../../server/model/source/line-hash';
import { readSource } from '../../server/model/source/source-text';
import { gemEnv } from '../native/api/programs';
import { heapline, run } from '../support/cli';
import { framesOf } from '../support/profiles';
import { RUBIES, type Ruby } from '../support/rubies';
import { scratch } from '../support/scratch';
import { CASES } from './profile-cases';

const ENTRIES = Object.entries(CASES);
const CHARGES = ['own', 'self'] as const;

const WORK = ENTRIES.map(([, { code }], at) => `$kind = Case${at}; ${code}`).join('\n');
const CLASSES = ENTRIES.map((_, at) => `Case${at} = Class.new`).join('; ');

/** The outer recording is saved. The inner ones give each case's line as the gem itself charges it. */
const WITH_GEM = `require "heapline"; require "json"; ${CLASSES}
def record(ways, &work) = ways.empty? ? work.call : $reports << Heapline.report(**ways[0]) { record(ways.drop(1), &work) }
$reports = []
kinds = Array.new(${ENTRIES.length}) { Object.const_get("Case#{_1}") }
record(%i[own self].map { { charge: _1, trace: kinds } }) { load "./work.rb" }
$reports[0].save("out.heapline")
puts JSON.generate($reports.reverse.map { |report| report.allocated_objects_by_location.to_h { _1.values_at(:data, :count) } })`;

function project(main: string): { top: string; cwd: string } {
  const files = Object.assign({ 'app/work.rb': WORK, 'app/main.rb': main }, ...ENTRIES.map(([, it]) => it.files));
  const top = scratch(files);
  return { top, cwd: path.join(top, 'app') };
}

/** What a profile says of each case, in terms that do not depend on the folder. */
function answersOf(profile: Profile, top: string) {
  const view = new ProfileView(profile);
  const describe = (index: number) => {
    const { file, ...frame } = profile.frames[index];
    const { path: whole = '', kind, gem } = profile.files[file] ?? {};
    return { ...frame, path: whole.replaceAll(`${top}/`, ''), kind, gem };
  };
  return ENTRIES.map(([name], at) => {
    const rows = [...profile.rows.class.keys()].filter(
      (row) => profile.classes[profile.rows.class[row]] === `Case${at}`,
    );
    expect(rows, name).toHaveLength(1);
    const [row] = rows;
    const stack = framesOf(profile, row).map((frame) => describe(profile.frames.indexOf(frame)));
    const [own, self] = CHARGES.map((charge) => describe(view.chargedFrames(charge)[row]));
    const { objects, bytes, retainedObjects } = profile.rows.figures;
    const figures = [objects, bytes, retainedObjects].map((column) => column![row]);
    return {
      name,
      own,
      self,
      figures,
      stack: stack.slice(0, stack.findLastIndex((it) => it.path === 'app/work.rb') + 1),
    };
  });
}

function expectedPlaces(charge: (typeof CHARGES)[number]): string[] {
  return ENTRIES.map(([, it], at) => (it[charge] === 'here' ? `app/work.rb:${at + 1}` : it[charge]));
}

async function check(top: string) {
  const profile = await readProfile(path.join(top, 'app/out.heapline'));
  const answers = answersOf(profile, top);
  for (const charge of CHARGES)
    expect(
      answers.map(({ [charge]: { path, line } }) => `${path}:${line}`),
      charge,
    ).toEqual(expectedPlaces(charge));
  ENTRIES.forEach(([name, { file, method }], at) =>
    expect(answers[at].self, name).toMatchObject({ ...file, ...(method && { method }) }),
  );
  for (const file of profile.files.filter((it) => it.kind === 'source' && it.path.startsWith(top))) {
    const hashes = file.gem ? undefined : lineHashes(readSource(file.path)!);
    expect([file.lineHashes, file.unsureFromLine], file.path).toEqual([hashes, undefined]);
  }
  return answers;
}

async function fromServer(ruby: Ruby) {
  const { top, cwd } = project(`${CLASSES}; load "./work.rb"`);
  const ran = await heapline(['run', '-o', 'out.heapline', '--', ...ruby.command, 'main.rb'], { cwd, env: ruby.env });
  expect(ran.status, ran.stderr).toBe(0);
  return check(top);
}

async function fromGem(ruby: Ruby) {
  const { top, cwd } = project(WITH_GEM);
  const ran = await run(ruby.executable, ['main.rb'], { cwd, env: await gemEnv(ruby) });
  expect(ran.status, ran.stderr).toBe(0);
  const rankings: Record<string, number>[] = JSON.parse(ran.stdout);
  CHARGES.forEach((charge, at) => {
    const places = Object.keys(rankings[at]).map((place) => path.relative(top, path.resolve(cwd, place)));
    expect(places.sort(), charge).toEqual(expectedPlaces(charge).sort());
  });
  expect(readFileSync(path.join(cwd, 'out.heapline'), 'latin1')).not.toContain('$kind');
  return check(top);
}

test.each(RUBIES.filter(({ yjit }) => !yjit))(
  'the server and the gem make the same of each case on Ruby $name',
  async (ruby) => {
    expect(await fromGem(ruby)).toEqual(await fromServer(ruby));
  },
);
