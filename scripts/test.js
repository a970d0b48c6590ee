// `npm test`: installs what is missing, then runs every check. `npm test -- quick` or `-- lint core` picks stages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync, readFileSync } from 'node:fs';
import { installGems, installPackages, installSystemPackages, step } from './setup.js';
import { runCore, STAGES } from './stages.js';
import { EDITOR_TESTS_LEFT_OUT } from './test-editor.js';
import { coverageLines } from './test-rubies.js';

/** @param {string} name */
function runStage(name, run = STAGES[name]) {
  console.log(`\n== ${name}`);
  const startMs = performance.now();
  run?.();
  console.log(`== ${name} passed in ${Math.round((performance.now() - startMs) / 1000)} s`);
}

async function runEditorAndLint() {
  const log = 'tmp/beside-editor.log';
  mkdirSync('tmp', { recursive: true });
  const output = openSync(log, 'w');
  const beside = spawn(process.execPath, ['scripts/beside-editor.js'], { stdio: ['ignore', output, output] });
  process.once('exit', () => beside.kill());
  runStage('editor');
  const [status] = await once(beside, 'exit');
  console.log(`\n== lint, and the patient tests of core\n${readFileSync(log, 'utf8')}`);
  if (status !== 0) process.exit(status ?? 1);
}

const chosen = process.argv.slice(2);
if (!chosen.every((name) => Object.hasOwn(STAGES, name))) {
  console.error(`Choose from: ${Object.keys(STAGES).join(', ')}.`);
  process.exit(2);
}

installSystemPackages(['run', 'test']);
installPackages();
installGems();
step(process.execPath, ['scripts/build.js']);
if (chosen.length === 0) {
  await runEditorAndLint();
  runStage('core', () => runCore('!patient*'));
  runStage('node');
}
for (const name of chosen) runStage(name);
if (chosen.length === 0 || chosen.includes('core')) console.log(`\n${coverageLines().join('\n')}`);
if (EDITOR_TESTS_LEFT_OUT.length > 0)
  console.log(`SKIPPED, by HEAPLINE_TEST_EDITOR: the editor's tests ${EDITOR_TESTS_LEFT_OUT.join(', ')}.`);
