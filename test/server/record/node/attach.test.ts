import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { nodeRuntime } from '../../../../server/record/runtimes/node';
import type { RecordingOptions } from '../../../../server/record/runtimes/runtime';
import { heapline } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { allocator, byFunction, expectEstimate, profileIn, start, withPackages } from './recording';

const SERVER = 'process.stdin.on("data", (text) => { job(); console.log("did " + text); }); console.log("ready");';

async function attachTo(dir: string, args: string[], options?: RecordingOptions) {
  const program = start(args, dir);
  await program.prints(/ws:\/\/127.0.0.1:\d+\//, 'stderr');
  if (!args[0].includes('-brk')) await program.prints('ready');
  const recording = await nodeRuntime.attach(/:(\d+)\//.exec(program.output.stderr)![1], dir, options);
  onTestFinished(() => recording.dispose());
  const work = (step: string) => (program.child.stdin.write(step), program.prints(`did ${step}`));
  return { ...program, recording, work };
}

const INSPECT = '--inspect=127.0.0.1:0';

test('measures a running tsx program, and leaves it running', async () => {
  const dir = withPackages({ 'app.ts': `type Unused = 1;\n\n${allocator('job')}\njob(); ${SERVER}` });
  const { recording, work, child, closed } = await attachTo(dir, [INSPECT, '--import', 'tsx', 'app.ts']);
  await work('counted');
  await recording.send('measure');
  expectEstimate(await recording.read(), 'app.ts:3 job');

  await recording.send('pause');
  await work('ignored');
  const profile = await recording.finish();
  expectEstimate(profile, 'app.ts:3 job');
  expect(profile).toMatchObject({ warnings: [], processes: [{ pid: child.pid, title: 'app.ts' }] });

  await work('detached');
  child.stdin.end();
  expect(await closed).toMatchObject({ status: 0 });
});

test('follows a script and its worker from --inspect-brk to the exit', async () => {
  const dir = scratch({
    'app.js': `${allocator('job')}\nnew (require("node:worker_threads").Worker)("./worker.js").on("exit", () => { job(); process.exit(7); });`,
    'worker.js': `\n${allocator('inWorker')}\ninWorker();`,
  });
  const { recording, closed } = await attachTo(dir, ['--inspect-brk=127.0.0.1:0', 'app.js']);
  expect(await closed).toMatchObject({ status: 7 });
  await expect(recording.read()).rejects.toThrow('The program has ended.');

  const profile = await recording.finish();
  expectEstimate(profile, 'app.js:1 job');
  expectEstimate(profile, 'worker.js:2 inWorker');
  expect(profile.warnings).toEqual([]);
});

test('measures retained bytes since a reset, and says so when the program is killed', async () => {
  const dir = scratch({ 'app.js': `${allocator('job', 'kept.push')}\nglobalThis.kept = []; ${SERVER}` });
  const { recording, work, child, closed } = await attachTo(dir, [INSPECT, 'app.js'], { retained: true });
  await work('forgotten');
  await recording.send('reset');
  expect(byFunction(await recording.read())).toEqual({});
  await work('kept');
  await recording.send('collect');
  child.kill('SIGKILL');
  await closed;

  const profile = await recording.finish();
  expect(Object.keys(profile.rows.figures)).toEqual(['retainedBytes']);
  expectEstimate(profile, 'app.js:1 job');
  expect(profile.warnings).toMatchObject([{ code: 'killed', incomplete: true }]);
});

test('`heapline watch --port` records until the program ends, and saves the profile', async () => {
  const dir = scratch({ 'app.js': `${allocator('job', 'kept.push')}\nglobalThis.kept = []; job();` });
  const program = start(['--inspect-brk=127.0.0.1:0', 'app.js'], dir);
  await program.prints(/ws:\/\/127.0.0.1:\d+\//, 'stderr');
  const port = /:(\d+)\//.exec(program.output.stderr)![1];

  const { status, stdout } = await heapline(['watch', '--port', port, '--retained'], { cwd: dir });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/MB retained[^]*app.js:1/)]);
  expectEstimate(await profileIn(dir), 'app.js:1 job');
});

test('explains a port that is no inspector, and a folder that is no capture', async () => {
  const server = createServer((_, response) => response.end('hello')).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;

  await expect(nodeRuntime.attach(String(port), '/')).rejects.toThrow(
    `No Node.js inspector answers on 127.0.0.1:${port}.`,
  );
  await expect(nodeRuntime.attach('70000', '/')).rejects.toThrow('70000 is not a port.');
  await expect(nodeRuntime.attach(scratch(), '/')).rejects.toThrow('No Node.js run is recording');
});
