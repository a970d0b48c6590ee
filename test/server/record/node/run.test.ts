import { cpSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { CLI, heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import {
  allocator,
  ARRAY_BYTES,
  byFunction,
  expectEstimate,
  KNOWN_BYTES,
  profileIn,
  record,
  withPackages,
} from './recording';

describe('estimates', () => {
  test('are within 10% for small, middling and large objects, on each function’s first line', async () => {
    const dir = scratch({
      'app.js': [
        'let last;',
        allocator('arrays'),
        'function objects() {',
        '  for (let i = 0; i < 1e6; i++) last = { a: i, b: i, c: i };',
        '}',
        'function large() { for (let i = 0; i < 50; i++) last = new Array(100000); }',
        'arrays(); objects(); large();',
      ].join('\n'),
    });
    const { profile } = await record(dir, ['node', 'app.js']);

    expectEstimate(profile, 'app.js:2 arrays');
    expectEstimate(profile, 'app.js:3 objects', 48e6);
    expectEstimate(profile, 'app.js:6 large', 40e6);
    expect(profile.run).toMatchObject({ runtime: 'node', precision: 'estimate', granularity: 'function' });
    expect(Object.keys(profile.rows.figures)).toEqual(['bytes']);
    expect(profile.warnings).toEqual([]);
    expect(profile.files.map((file) => file.path).join()).not.toContain('preload');
  });

  test('are close for a small program, say how close, and name the way to the other metric', async () => {
    // 500 samples of each size make a standard error of 4.4%; the mean of eight sizes has 1.6%.
    const sizes = [10, 30, 50, 100, 200, 300, 400, 500];
    // Unoptimized code adds a 16-byte memento to each array.
    const bytesOf = (length: number) => length * 8 + 64;
    const countOf = (length: number) => Math.round(512_000 / bytesOf(length));
    const source = sizes.map(
      (n) => `(function of${n}() { for (let i = 0; i < ${countOf(n)}; i++) x = new Array(${n}); })();`,
    );
    const dir = scratch({ 'app.js': source.join('\n') });
    const { profile, stderr } = await record(dir, ['node', '--no-opt', '--no-maglev', 'app.js']);

    const total = Object.values(byFunction(profile)).reduce((sum, bytes) => sum + bytes);
    expect(Math.abs(total / (sizes.length * 512_000) - 1)).toBeLessThan(0.1);
    expect(profile.run.samplingIntervalBytes).toBe(1024);
    expect(stderr).toContain('From 390 kB up, 19 in 20 are within 10%');
    expect(stderr).toContain('For the bytes that stay alive, record with --retained');
    const refused = await heapline(['report', 'profile.heapline', '--sort', 'retainedBytes'], { cwd: dir });
    expect(refused.stderr).toContain('or record with --retained');
  });

  test('come from fewer samples once a thread has allocated much', async () => {
    // Runs until its own capture shows the change.
    const source = `const fs = require('node:fs'), folder = process.env.HEAPLINE_NODE_CAPTURE;
      const file = folder + '/' + fs.readdirSync(folder).find((name) => name.endsWith('.0.thread.json'));
      const saved = () => JSON.parse(fs.readFileSync(file)).samples.bytes.reduce((sum, bytes) => sum + bytes, 0);
      ${allocator('job')}
      let jobs = 1;
      for (job(); saved() < 33e6; jobs++) job();
      job(); console.log(jobs + 1);`;
    const { profile, stdout } = await record(scratch({ 'app.js': source }), ['node', 'app.js']);
    expect(profile.run.samplingIntervalBytes).toBe(16_384);
    const own = Object.values(byFunction(profile)).reduce((sum, bytes) => sum + bytes);
    expect(Math.abs(own / (Number(stdout) * KNOWN_BYTES) - 1)).toBeLessThan(0.1);
  });

  test('follow HEAPLINE_SAMPLING_INTERVAL', async () => {
    const dir = scratch({ 'app.js': `${allocator('job')}\njob();` });
    const chosen = (text: string) => ({ env: { HEAPLINE_SAMPLING_INTERVAL: text } });
    const { profile } = await record(dir, ['node', 'app.js'], [], chosen('2000'));
    expectEstimate(profile, 'app.js:1 job');
    expect(profile.run.samplingIntervalBytes).toBe(2000);
    const refused = await heapline(['run', '--', 'node', 'app.js'], { cwd: dir, ...chosen('2k') });
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot be "2k"') });
  });

  test('are missing, and said to be, where --heap-prof has the sampler', async () => {
    const { profile } = await record(scratch({ 'app.js': '' }), ['node', '--heap-prof', 'app.js']);
    expect(profile.warnings).toMatchObject([{ incomplete: true, message: expect.stringContaining('--heap-prof') }]);
  });

  test('of retained bytes leave out what was collected', async () => {
    const lines = [allocator('garbage'), allocator('leak', 'kept.push'), 'globalThis.kept = []; garbage(); leak();'];
    const { profile } = await record(scratch({ 'app.js': lines.join('\n') }), ['node', 'app.js'], ['--retained']);

    expect(Object.keys(profile.rows.figures)).toEqual(['retainedBytes']);
    expectEstimate(profile, 'app.js:2 leak');
    expect(byFunction(profile)['app.js:1 garbage'] ?? 0).toBeLessThan(10 * ARRAY_BYTES);
  });

  test('of a function on line 1 are apart from those of the top level', async () => {
    const dir = scratch({
      'app.js': `${allocator('job')}\njob();\nfor (let i = 0; i < 4000; i++) x = new Array(1000);`,
    });
    const { profile } = await record(dir, ['node', '--no-opt', '--no-maglev', 'app.js']);
    expectEstimate(profile, 'app.js:1 job');
    expectEstimate(profile, 'app.js:0 (top level)');
  });

  test('keep their lines when a required script has run and is garbage', async () => {
    const dir = scratch({ 'app.js': 'require("./job.js"); gc(); gc();', 'job.js': `\n${allocator('job')}\njob();` });
    expectEstimate((await record(dir, ['node', '--expose-gc', 'app.js'])).profile, 'job.js:2 job');
  });

  test('keep their lines in a CommonJS script that ESM imports', async () => {
    const dir = scratch({ 'app.mjs': 'import "./job.cjs"; gc(); gc();', 'job.cjs': `\n${allocator('job')}\njob();` });
    expectEstimate((await record(dir, ['node', '--expose-gc', 'app.mjs'])).profile, 'job.cjs:2 job');
  });

  test('of async code match what V8 counts with no profiler', async () => {
    const source = `
      import { GCProfiler, getHeapStatistics } from 'node:v8';
      async function loop() { for (let i = 0; i < 500000; i++) await null; }
      const [profiler, before] = [new GCProfiler(), getHeapStatistics().used_heap_size];
      profiler.start();
      await loop();
      const grown = getHeapStatistics().used_heap_size - before;
      const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;
      console.log(profiler.stop().statistics.reduce((sum, gc) => sum + used(gc.beforeGC) - used(gc.afterGC), grown));`;
    const dir = scratch({ 'app.mjs': source });
    // The optimizer starts at a different moment in each run, and removes allocations.
    const args = ['--no-opt', '--no-maglev', 'app.mjs'];
    const counted = Number((await run('node', args, { cwd: dir })).stdout);
    expectEstimate((await record(dir, ['node', ...args])).profile, 'app.mjs:3 loop', counted);
  });
});

describe('source maps', () => {
  const SOURCE = [
    'interface Row {',
    '  cells: number[];',
    '}',
    'enum Size { Wide = 1000 }',
    'declare const globalThis: { last: unknown };',
    'function rows(count: number): void {',
    '  for (let i = 0; i < count; i++) globalThis.last = new Array(Size.Wide);',
    '}',
    'const cells =',
    '  (count: number) => {',
    '    for (let i = 0; i < count; i++) globalThis.last = new Array(Size.Wide);',
    '  };',
    'rows(4000); cells(4000);',
    'for (let i = 0; i < 4000; i++) globalThis.last = new Array(Size.Wide);',
  ].join('\n');
  const compile = (options: ts.CompilerOptions) =>
    ts.transpileModule(SOURCE, { fileName: 'app.ts', compilerOptions: { target: ts.ScriptTarget.ES2022, ...options } });

  test.each([
    ['CommonJS', 'app.ts', ['node', '--import', 'tsx']],
    ['ESM', 'app.mts', ['node_modules/.bin/tsx']],
  ])('lead from tsx’s %s to the TypeScript', async (_, file, command) => {
    const { profile } = await record(withPackages({ [file]: SOURCE }), [...command, file]);
    expectEstimate(profile, `${file}:6 rows`);
    expectEstimate(profile, `${file}:10 cells`);
    expectEstimate(profile, `${file}:1 (top level)`);
    expect(profile.warnings).toEqual([]);
  });

  test('lead from tsc’s output to the TypeScript', async () => {
    const { outputText, sourceMapText } = compile({ sourceMap: true, sourceRoot: '../src' });
    const dir = scratch({ 'src/app.ts': SOURCE, 'dist/app.js': outputText, 'dist/app.js.map': sourceMapText! });
    const { profile } = await record(dir, ['node', 'dist/app.js']);
    expectEstimate(profile, 'src/app.ts:6 rows');
    expectEstimate(profile, 'src/app.ts:10 cells');
    expect(profile.warnings).toEqual([]);
  });

  test.each([
    ['its time', {}, 60],
    ['the text in the map', { inlineSources: true }, -60],
  ])('give no lines in a file that was edited and not built again, known by %s', async (_, options, ageS) => {
    const { outputText, sourceMapText } = compile({ sourceMap: true, sourceRoot: '../src', ...options });
    const dir = scratch({ 'src/app.ts': SOURCE, 'dist/app.js': outputText, 'dist/app.js.map': sourceMapText! });
    writeFileSync(path.join(dir, 'src/app.ts'), SOURCE.replace('rows(4000)', 'rows(1000)'));
    const builtAt = Date.now() / 1000 - ageS;
    for (const name of ['app.js', 'app.js.map']) utimesSync(path.join(dir, 'dist', name), builtAt, builtAt);
    const { profile, stderr } = await record(dir, ['node', 'dist/app.js']);
    expectEstimate(profile, 'src/app.ts:0 rows');
    expect(Object.keys(byFunction(profile)).filter((place) => !place.includes(':0 '))).toEqual([]);
    expect(profile.warnings).toMatchObject([{ code: 'stale-build' }]);
    expect(stderr).toContain('The old build ran: src/app.ts was edited');
  });

  const withLoader = (code: string) => {
    const loader = `require.extensions['.ts'] = (module, file) => module._compile(${JSON.stringify(code)}, file);`;
    return record(scratch({ 'app.ts': SOURCE, 'loader.js': loader }), ['node', '-r', './loader.js', 'app.ts']);
  };

  test('are found for a loader that tells Node nothing, as ts-node does', async () => {
    expectEstimate((await withLoader(compile({ inlineSourceMap: true }).outputText)).profile, 'app.ts:6 rows');
  });

  test('that are missing leave a function with no line, not a wrong one', async () => {
    const { profile } = await withLoader(compile({}).outputText);
    expectEstimate(profile, 'app.ts:0 rows');
    expect(profile.warnings).toMatchObject([{ code: 'no-source-map' }]);
  });
});

describe('threads and processes', () => {
  test('a worker counts whether it returns, is terminated, is nested or is cut off by process.exit', async () => {
    const dir = scratch({
      'worker.js': [
        'const { Worker, workerData: how, parentPort } = require("node:worker_threads");',
        ...['returns', 'terminated', 'nested', 'cutOff'].map((name) => allocator(name)),
        '({ returns, terminated, nested, cutOff })[how]();',
        'const done = () => parentPort.postMessage(0);',
        'if (how === "terminated") new Worker(__filename, { workerData: "nested" }).on("message", done);',
        'else done();',
        'if (how === "cutOff" || how === "nested") for (;;);',
      ].join('\n'),
      'app.mjs': `
        import { Worker } from 'node:worker_threads';
        import { once } from 'node:events';
        const start = (workerData) => new Worker('./worker.js', { workerData });
        await once(start('returns'), 'exit');
        const worker = start('terminated');
        await once(worker, 'message');
        await worker.terminate();
        await once(start('cutOff'), 'message');
        process.exit(0);`,
    });
    const { profile, stderr } = await record(dir, ['node', 'app.mjs']);

    for (const [index, name] of ['returns', 'terminated', 'nested', 'cutOff'].entries()) {
      expectEstimate(profile, `worker.js:${index + 2} ${name}`);
    }
    expect(profile.warnings).toEqual([]);
    expect(stderr).not.toMatch(/debugger/i);
  });

  test('a worker whose environment hides it makes the profile incomplete', async () => {
    const dir = scratch({ 'app.js': 'new (require("node:worker_threads").Worker)("", { eval: true, env: {} });' });
    const { profile } = await record(dir, ['node', 'app.js']);
    expect(profile.warnings).toMatchObject([{ code: 'unrecorded-worker', incomplete: true }]);
  });

  test('npm run, and the processes that its script starts, land in one profile', async () => {
    const dir = scratch({
      'package.json': JSON.stringify({ scripts: { job: 'node app.js' } }),
      'app.js': 'const { fork, execSync } = require("node:child_process"); execSync("node job.js"); fork("job.js");',
      'job.js': `${allocator('job')}\njob();`,
    });
    const { profile } = await record(dir, ['npm', 'run', '--no-update-notifier', 'job']);

    expectEstimate(profile, 'job.js:1 job', 2 * KNOWN_BYTES);
    expect(profile.processes.map(({ title }) => title)).toEqual(['npm', 'app.js', 'job.js', 'job.js']);
    expect(profile.warnings).toEqual([]);
  });
});

describe('the launcher', () => {
  test('works from a folder with a space and a quote, and keeps the user’s NODE_OPTIONS', async () => {
    const dir = scratch({ 'app.js': `${allocator('job')}\njob(); console.log(process.title);` });
    const install = path.join(scratch({ 'my "tools"/package.json': '{"type":"module"}' }), 'my "tools"', 'dist');
    cpSync(path.dirname(CLI), install, { recursive: true });
    const args = [path.join(install, 'heapline.js'), 'run', '--', 'node', 'app.js'];
    const { stdout } = await run('node', args, { cwd: dir, env: { NODE_OPTIONS: '--title=mine' } });

    expect(stdout).toBe('mine\n');
    expectEstimate(await profileIn(dir), 'app.js:1 job');
  });

  test.each([
    [['--malloc', '--', 'node', '-e', 'console.log(1)'], 'Tracking malloc works for Ruby, but not for Node.js.'],
    [['--runtime', 'node', '--', 'true'], 'The command started no Node.js process'],
  ])('explains %j', async (args, message) => {
    const outcome = await heapline(['run', ...args], { cwd: scratch() });
    expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});
