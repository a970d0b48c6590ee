import { expect, test } from 'vitest';
import { writeProfile } from '../../../server/model/profile/file';
import type { RunInfo } from '../../../server/model/profile/model';
import { Session } from '../../../server/session/session';
import { profileOf } from '../../support/profiles';
import { scratch } from '../../support/scratch';

function start(textOf?: (path: string) => string) {
  const root = scratch({ 'app.rb': 'first\nsecond\nthird\n' });
  const seen = { changes: 0, runs: 0 };
  const session = new Session({ textOf, onChange: () => seen.changes++ });
  session.configure({ surroundings: { folders: [root] } });
  /** Opens a later run of one command, with so many bytes on each line. */
  async function show(lines: number[], run: Partial<RunInfo> = {}) {
    const path = `${root}/${++seen.runs}.heapline`;
    const allocations = lines.map((bytes, at) => ({ at: `app.rb:${at + 1}`, bytes, objects: bytes / 40 }));
    const startedAt = new Date(seen.runs * 1000).toISOString();
    await writeProfile(path, profileOf(root, allocations, { startedAt, exitStatus: 0, ...run }));
    await session.open({ path });
    return path;
  }
  return { root, session, seen, show };
}

test('a second run is compared with the first, and its lines are ranked as gains and regressions', async () => {
  const { session, show } = start();
  const first = await show([8e6, 1e6, 4000]);
  expect(session.comparison).toBeUndefined();
  await show([2e6, 3e6, 8000]);
  expect(session.baseline?.path).toBe(first);
  const linesAt = (percent: number) =>
    Object.values(session.changedLines(percent)).map((rows) => rows.map(({ now }) => now?.line));
  expect(linesAt(0)).toEqual([[1], [2, 3]]);
  expect(linesAt(1)).toEqual([[1], [2]]);

  session.clearBaseline();
  expect(linesAt(0)).toEqual([[], []]);
  session.configure({ compareWithPreviousRun: false });
  await show([1e6]);
  expect(session.baseline).toBeUndefined();
});

test.each<[string, Partial<RunInfo>]>([
  ['failed with exit status 3', { exitStatus: 3 }],
  ['was stopped', { exitStatus: undefined, stopped: true }],
  ['different runtimes', { runtime: 'node' }],
])('there is no comparison, and the reason has "%s"', async (reason, run) => {
  const { session, show } = start();
  await show([8e6]);
  await show([1e6], run);
  expect(session.obstacle).toContain(reason);
  expect(session.comparison).toBeUndefined();
});

test('a pinned baseline outlasts later runs and clearing, and is not compared with itself', async () => {
  const { session, show } = start();
  await expect(session.pinBaseline()).rejects.toThrow('No profile is open.');
  await show([8e6]);
  await session.pinBaseline();
  expect(session.comparison).toBeUndefined();
  await show([4e6]);
  session.clear();
  await show([2e6]);
  expect(session.comparison?.totals).toMatchObject({ before: { bytes: 8e6 }, after: { bytes: 2e6 } });
});

test('a chosen metric holds until its setting changes, and is always one that the profile has', async () => {
  const { session, seen, show } = start();
  await show([8e6]);
  session.setView({ metric: 'objects', charge: 'self' });
  session.configure({ metric: 'bytes', charge: 'total' });
  expect([session.metric, session.charge, seen.changes]).toEqual(['objects', 'total', 2]);
  session.configure({ metric: 'mallocBytes' });
  expect(session.metric).toBe('bytes');
  expect(() => session.setView({ metric: 'speed' as never })).toThrow('There is no metric "speed".');
});

test("lines are followed into the front's unsaved text, and own code follows the settings", async () => {
  const { root, session, show } = start(() => 'new\nfirst\nsecond\nthird\n');
  await show([8e6]);
  const { file, lines } = session.measure(`${root}/app.rb`)!;
  expect(lines.follow(1)).toMatchObject({ line: 2, stale: false });
  expect(session.measure(`${root}/other.rb`)).toBeUndefined();
  expect(session.current!.view.isOwn(file)).toBe(true);
  session.configure({ surroundings: { folders: [root], ownCode: { exclude: ['app.rb'] } } });
  expect(session.current!.view.isOwn(file)).toBe(false);
});
