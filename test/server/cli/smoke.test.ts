// The `node` stage of `npm test` runs this again on a newer Node.js, where a deprecation would show on stderr.
import { expect, test } from 'vitest';
import { heapline } from '../../support/cli';
import { scratch } from '../../support/scratch';
import { startEditor } from '../record/launch/session';

const APP = 'text = ""\n3000.times { text += "x" }\n';

test('the main commands record and read a Ruby run, with no warning from Node.js', async () => {
  const cwd = scratch({ 'app.rb': APP });
  const recorded = await heapline(['run', '--heap', '--', 'ruby', 'app.rb'], { cwd });
  expect(recorded).toMatchObject({ status: 0, stderr: expect.stringContaining('app.rb:2') });
  expect(recorded.stderr).not.toContain('(node:');

  for (const [command, expected] of [
    ['report profile.heapline', 'app.rb:2'],
    ['advise profile.heapline', 'app.rb:2'],
    ['diff profile.heapline profile.heapline --format json', '"warnings"'],
    ['heap census profile.heapline', 'String'],
  ]) {
    const outcome = await heapline(command.split(' '), { cwd });
    expect(outcome, command).toMatchObject({ status: 0, stdout: expect.stringContaining(expected), stderr: '' });
  }
});

test('the language server launches a Ruby program and annotates it', async () => {
  const editor = await startEditor(scratch({ 'app.rb': APP }));
  expect(await editor.launch({ program: 'app.rb' })).toMatchObject({ exitStatus: 0 });
  expect(await editor.annotation('app.rb', 2)).toMatch(/6,0\d\d objects/);
});
