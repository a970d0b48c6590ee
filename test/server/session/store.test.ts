import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { ProfileStore } from '../../../server/session/store';
import type { RunInfo } from '../../../server/model/profile/model';
import { profileOf } from '../../support/profiles';

const newStore = () =>
  new ProfileStore({ surroundings: () => ({ folders: [] }), comparesWithPreviousRun: () => true, onChange() {} });

const runAt = (second: number, run: Partial<RunInfo> = {}) =>
  profileOf('/app', [{ at: 'a.rb:1', objects: 1 }], { startedAt: new Date(second * 1000).toISOString(), ...run });

test('the baseline is the previous run of the same command and test, unless one is pinned', () => {
  const store = newStore();
  const [first, rake, otherTest, second] = [
    runAt(1),
    runAt(2, { command: ['rake'] }),
    runAt(3, { options: { testBody: 'a.rb:9' } }),
    runAt(4),
  ];
  for (const profile of [first, rake, otherTest, second]) store.publish({ profile });
  expect(store.baseline?.profile).toBe(first);
  store.pin({ profile: rake });
  store.publish({ profile: runAt(5) });
  expect(store.baseline?.profile).toBe(rake);
});

test('reopening a profile does not compare it with itself', () => {
  const store = newStore();
  for (const profile of [runAt(1), runAt(1)]) store.publish({ profile });
  expect(store.baseline).toBeUndefined();
});

test('a run that fails gives way to the profile before it', () => {
  const store = newStore();
  const profile = runAt(1);
  store.publish({ profile });
  const id = store.newId();
  store.publish({ id, profile: runAt(2), live: true });
  store.withdraw(id);
  expect(store.current?.profile).toBe(profile);
});

test('of all the updates of a live run, only the latest stays in memory', async () => {
  const store = newStore();
  const id = store.newId();
  const updates = Array.from({ length: 50 }, () => {
    store.publish({ id, profile: runAt(1), live: true });
    return new WeakRef(store.current!.view.profile);
  });
  // A WeakRef holds its target until the current job ends.
  await setImmediate();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(updates.flatMap((update) => update.deref() ?? [])).toEqual([store.current!.profile]);
});
