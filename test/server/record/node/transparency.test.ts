import { describe, expect, test } from 'vitest';
import { nodeRuntime } from '../../../../server/record/runtimes/node';
import type { RecordingOptions } from '../../../../server/record/runtimes/runtime';
import { run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { allocator, byFunction, expectEstimate, KNOWN_BYTES, start } from './recording';

function prepare(dir: string, options: RecordingOptions = {}) {
  const callbacks = { onProgress() {}, onFatal: (error: Error) => expect.fail(error.message) };
  return nodeRuntime.prepare({
    command: [],
    cwd: dir,
    root: dir,
    env: process.env,
    options,
    captureDir: scratch(),
    ...callbacks,
  });
}

const program = (rest: string) => `${allocator('job')}\n${rest}`;

describe('output and exit status are those of a plain run', () => {
  test.each([
    ['stdin and stderr', 'app.js', 'job(); console.error("e", process.execArgv); process.stdin.pipe(process.stdout);'],
    ['process.exit', 'app.js', 'job(); console.log(module); process.exit(3);'],
    ['an uncaught error', 'app.js', 'job(); throw new Error("no");'],
    ['a rejection in ESM', 'app.mjs', 'await 0; job(); Promise.reject(new Error("no"));'],
    ['an await that never settles', 'app.mjs', 'job(); await new Promise(() => {});'],
    ['an exit listener that allocates', 'app.js', 'process.on("exit", () => { job(); process.exitCode = 4; });'],
    ['exit listeners removed', 'app.js', 'job(); process.removeAllListeners("exit"); process.exit(5);'],
    ['a debugger statement', 'app.js', 'job(); debugger; console.log(require("node:inspector").url());'],
    ['a listener for workers', 'app.js', 'job(); process.on("worker", () => console.log("a worker"));'],
    ['a signal to itself', 'app.js', 'job(); process.kill(process.pid, "SIGTERM"); console.log("survived");'],
  ])('with %s', async (_, file, rest) => {
    const dir = scratch({ [file]: program(rest) });
    const recording = await prepare(dir);
    const [plain, recorded] = await Promise.all(
      [{}, recording.env].map((env) => run(process.execPath, [file], { cwd: dir, env, input: 'typed\n' })),
    );

    expect(recorded).toEqual(plain);
    const profile = await recording.finish();
    expectEstimate(profile, `${file}:1 job`);
    expect(profile.warnings).toEqual([]);
  });
});

describe('a process that only starts others', () => {
  const withoutTimes = (outcome: object) => JSON.stringify(outcome).replace(/duration_ms:? [\d.]+|\([\d.]+ms\)/g, '');

  test.each([[['--test']], [['--test', '--experimental-test-coverage']]])('is left alone under %j', async (flags) => {
    // It outlasts the first checkpoint.
    const body = 'job(); await require("node:timers/promises").setTimeout(2500); throw new Error("no");';
    const dir = scratch({ 'a.test.js': program(`require("node:test")("a", async () => { ${body} });`) });
    const recording = await prepare(dir);
    const [plain, recorded] = await Promise.all(
      [{}, recording.env].map((env) => run(process.execPath, [...flags, 'a.test.js'], { cwd: dir, env })),
    );

    expect(plain.status).toBe(1);
    expect(withoutTimes(recorded)).toBe(withoutTimes(plain));
    const profile = await recording.finish();
    expectEstimate(profile, 'a.test.js:1 job');
    expect(profile.warnings).toEqual([]);
  });
});

describe('a signal', () => {
  const READY = 'job(); require("node:fs").writeSync(1, "ready");';

  async function signalled(source: string, signal: NodeJS.Signals) {
    const dir = scratch({ 'app.js': program(source) });
    const recording = await prepare(dir);
    const { child, prints, closed } = start(['app.js'], dir, recording.env);
    await prints('ready');
    child.kill(signal);
    return { outcome: await closed, profile: await recording.finish() };
  }

  test.each([
    ['an idle program', 'SIGINT', `${READY} setInterval(() => {}, 1e6);`],
    ['a program that never yields', 'SIGTERM', `${READY} for (;;);`],
    [
      'a program that sends it again from its listener',
      'SIGINT',
      `process.once("SIGINT", () => process.kill(process.pid, "SIGINT")); ${READY} setInterval(() => {}, 1e6);`,
    ],
  ] as const)('ends %s, and loses nothing', async (_, signal, source) => {
    const { outcome, profile } = await signalled(source, signal);
    expect(outcome).toEqual({ status: null, signal, stdout: 'ready', stderr: '' });
    expectEstimate(profile, 'app.js:1 job');
    expect(profile.warnings).toEqual([]);
  });

  test('is left to a program that listens for it', async () => {
    const listener = 'process.once("SIGINT", () => setImmediate(() => { job(); clearInterval(timer); }));';
    const { outcome, profile } = await signalled(
      `const timer = setInterval(() => {}, 1e6); ${listener} ${READY}`,
      'SIGINT',
    );
    expect(outcome).toMatchObject({ status: 0, stderr: '' });
    expectEstimate(profile, 'app.js:1 job', 2 * KNOWN_BYTES);
  });

  test('ends a program that is blocked in a system call', async () => {
    const dir = scratch({
      'app.js': 'require("node:child_process").execSync("echo ready; cat", { stdio: "inherit" });',
    });
    const recording = await prepare(dir);
    const { child, prints, closed } = start(['app.js'], dir, recording.env);
    await prints('ready');
    child.on('exit', () => child.stdin.end()).kill('SIGTERM');

    expect(await closed).toMatchObject({ signal: 'SIGTERM' });
    expect((await recording.finish()).warnings).toMatchObject([{ code: 'killed', incomplete: true }]);
  });

  test('that cannot be caught leaves the last checkpoint, marked incomplete', async () => {
    const dir = scratch({ 'app.js': program('job(); for (;;);') });
    const recording = await prepare(dir);
    const { child, closed } = start(['app.js'], dir, recording.env);
    const saved = async () => byFunction(await recording.read())['app.js:1 job'];
    await expect.poll(saved, { timeout: 120_000 }).toBeGreaterThan(0.9 * KNOWN_BYTES);
    child.kill('SIGKILL');
    await closed;

    const profile = await recording.finish();
    expectEstimate(profile, 'app.js:1 job');
    expect(profile.warnings).toMatchObject([{ code: 'killed', incomplete: true }]);
  });
});

describe('commands', () => {
  const SERVER = 'process.stdin.on("data", (text) => { job(); console.log("did " + text); }); console.log("ready");';

  test('pause, resume and reset decide what counts', async () => {
    const dir = scratch({ 'app.js': program(SERVER) });
    const recording = await prepare(dir, { paused: true });
    const { child, prints, closed } = start(['app.js'], dir, recording.env);
    const work = (step: string) => (child.stdin.write(step), prints(`did ${step}`));

    await work('paused');
    await recording.send('resume');
    await work('counted');
    await recording.send('measure');
    expectEstimate(await recording.read(), 'app.js:1 job');

    await recording.send('reset');
    expect(byFunction(await recording.read())['app.js:1 job']).toBeUndefined();
    await work('again');
    await recording.send('pause');
    await work('ignored');
    await expect(recording.send('snapshot')).rejects.toThrow('not for Node.js');
    child.stdin.end();
    await closed;
    expectEstimate(await recording.finish(), 'app.js:1 job');
  });

  test('reach a busy worker, which can still exit afterwards', async () => {
    const dir = scratch({
      'worker.js': program(
        'const { parentPort, workerData } = require("node:worker_threads"); job(); parentPort.postMessage(0); while (!Atomics.load(workerData, 0));',
      ),
      'app.js': `const workerData = new Int32Array(new SharedArrayBuffer(4));
        new (require("node:worker_threads").Worker)("./worker.js", { workerData }).on("message", () => console.log("ready"));
        process.stdin.resume().on("end", () => Atomics.store(workerData, 0, 1));`,
    });
    const recording = await prepare(dir);
    const { child, prints, closed } = start(['app.js'], dir, recording.env);
    await prints('ready');
    await recording.send('measure');
    expectEstimate(await recording.read(), 'worker.js:1 job');

    child.stdin.end();
    expect(await closed).toEqual({ status: 0, signal: null, stdout: 'ready\n', stderr: '' });
    expect((await recording.finish()).warnings).toEqual([]);
  });

  test('a process that outlives the command is measured, and the profile says that it went on', async () => {
    const dir = scratch({ 'app.js': `${allocator('job', 'kept.push')}\nglobalThis.kept = []; job(); ${SERVER}` });
    const recording = await prepare(dir, { retained: true });
    await start(['app.js'], dir, recording.env).prints('ready');
    await expect(recording.send('pause')).rejects.toThrow('cannot pause');

    const profile = await recording.finish();
    expectEstimate(profile, 'app.js:1 job');
    expect(profile.warnings).toMatchObject([{ code: 'still-running', incomplete: true }]);
  });
});
