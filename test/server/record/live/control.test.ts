// Needs gems.
import { expect, test } from 'vitest';
import { SetViewRequest } from '../../../../server/protocol/profile';
import { TreeRequest } from '../../../../server/protocol/tree';
import { scratch } from '../../../support/scratch';
import { eventually } from '../launch/background';
import { figureAt, startEditor } from '../launch/session';
import { addressIn, get, PUMA, PUMA_APP } from './puma';

test('live figures and every command reach both workers of an idle Puma', async () => {
  const editor = await startEditor(scratch(PUMA_APP));
  const result = editor.launch({ command: PUMA });
  await eventually(() => addressIn(editor.output())).toBeDefined();
  const address = addressIn(editor.output())!;
  /** Returns the number of requests that it took. */
  const visitBoth = async (path: string) => {
    const pids: string[] = [];
    while (new Set(pids).size < 2) pids.push(...(await Promise.all([get(address + path), get(address + path)])));
    return pids;
  };
  const totals = async () => (await editor.shown())!.totals;
  await editor.request(SetViewRequest, { phase: 'loading' });
  await eventually(() => editor.annotation('config.ru', 1)).toMatch(/7,0\d\d objects/);
  expect(await editor.shown()).toMatchObject({ live: true, complete: false });

  await editor.send('reset');
  expect(await editor.annotation('config.ru', 1)).toBeUndefined();

  await editor.request(SetViewRequest, { phase: 'work' });
  await editor.send('pause');
  await visitBoth('/keep');
  await editor.send('resume');
  expect(await editor.annotation('config.ru', 4)).toBeUndefined();

  const pids = await visitBoth('/keep');
  await editor.send('collect');
  const { objects, retainedObjects } = await totals();
  expect(objects! - retainedObjects!).toBeGreaterThan(pids.length * 900);
  const processes = await editor.request(TreeRequest, { groupBy: 'process', libraries: true });
  for (const pid of pids) expect(processes.map(({ label }) => label).join()).toContain(pid);

  await editor.send('snapshot');
  expect((await editor.shown())!.sections).toContain('heap');

  await editor.stop();
  const profile = await editor.saved(result);
  expect(Math.floor(figureAt(profile, 'config.ru', 4) / 1000)).toBe(pids.length);
  expect(Math.floor(figureAt(profile, 'config.ru', 5, 'retainedObjects') / 200)).toBe(pids.length);
  expect(await editor.shown()).toMatchObject({ live: false, complete: true });
});
