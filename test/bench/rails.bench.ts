// Boots a generated Rails app and serves 200 requests, then opens the profile as the editor would.
import { cpSync, statSync } from 'node:fs';
import path from 'node:path';
import { readProfile } from '../../server/model/profile/file';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { editorSession } from './editor-session';
import { railsApp } from './rails-app';
import { costOf, printTable, SCRATCH, underHeapline } from './timing';
import { inTurns } from './turns';

const root = railsApp();
const profile = path.join(SCRATCH, 'rails.heapline');
const command = [RUBY, 'bin/rails', 'runner', 'requests.rb'];
// Each has its own database.
const twin = path.join(SCRATCH, 'twin');
cpSync(root, twin, { recursive: true });
costOf({ name: 'warm-up', command: underHeapline([RUBY, '-e', '']) });
const { seconds, ratios } = await inTurns([
  { name: 'plain', command, cwd: twin, env: GEM_ENV },
  { name: 'Heapline', command: underHeapline(command, [], profile), cwd: root, env: GEM_ENV },
]);
const { stacks, rows } = await readProfile(profile);
printTable(
  [`Rails on Ruby ${RUBY_VERSION}`, 'Plain', 'Heapline', 'Stack nodes', 'Rows', 'File'],
  [
    [
      'Boot and 200 requests',
      `${seconds.toFixed(1)} s`,
      `${ratios.Heapline.toFixed(2)}×`,
      stacks.parent.length,
      rows.stack.length,
      `${(statSync(profile).size / 1e6).toFixed(1)} MB`,
    ],
  ],
);

const sources: [string, string] = ['app/controllers/posts_controller.rb', 'app/views/comments/index.html.erb'];
const times = await editorSession({ profile, root, sources, line: 6 });
printTable(
  ['In the editor', 'ms'],
  Object.entries(times).map(([name, ms]) => [name, ms.toFixed(0)]),
);
