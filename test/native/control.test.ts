import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished } from 'vitest';
import { rubyRuntime } from '../../server/runtimes/ruby';
import type { RecordingOptions } from '../../server/runtimes/runtime';
import { ProfiledRun } from '../support/profile-ruby';
import type { Ruby } from '../support/rubies';
import { scratch } from '../support/scratch';
import { TRACKERS } from './trackers';

/** Starts a program, and lets the test command its tracker and trade lines with it. */
async function start(ruby: Ruby, source: string, options: RecordingOptions) {
  const dir = scratch({ 'main.rb': `$stdout.sync = true; class Made; end; HELD = []\n${source}` });
  const command = [...ruby.command, 'main.rb'];
  const recording = await rubyRuntime.prepare({
    command,
    cwd: dir,
    root: dir,
    env: { ...process.env, ...ruby.env },
    options,
    captureDir: scratch(),
    onProgress() {},
    onFatal: (error) => expect.fail(error.message),
  });
  const child = spawn(command[0], command.slice(1), {
    cwd: dir,
    env: recording.env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
    await recording.dispose();
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const hear = async () => (await lines.next()).value;
  return {
    recording,
    hear,
    ask: (line: string) => (child.stdin.write(`${line}\n`), hear()),
    made: async () => new ProfiledRun(dir, undefined!, await recording.read()).figures('Made'),
  };
}

describe.each(TRACKERS)('commands on $name', (ruby) => {
  it('pauses, resumes, resets and collects a program that waits for input', async () => {
    const source = 'while (line = $stdin.gets) do line.to_i.times { HELD << Made.new; Made.new }; puts "ok"; end';
    const { recording, ask, made } = await start(ruby, source, { live: true });
    await ask('100');
    await recording.send('collect');
    expect((await made()).objects).toBe(200);
    expect((await made()).retainedObjects).toBeLessThanOrEqual(102);

    await recording.send('pause');
    await ask('100');
    await recording.send('resume');
    await ask('5');
    expect((await made()).objects).toBe(210);

    await recording.send('reset');
    expect((await made()).objects).toBe(0);
    await ask('3');
    await recording.send('collect');
    expect((await made()).objects).toBe(6);
  });

  it.each([
    ['sleep', 'sleep', 'main.wakeup'],
    ['ConditionVariable#wait', 'lock.synchronize { signal.wait(lock) }', 'lock.synchronize { signal.signal }'],
  ])('answers during %s without ending it', async (_, wait, wake) => {
    const source = `lock = Mutex.new; signal = ConditionVariable.new; main = Thread.current; asked = false
      Thread.new { Thread.pass until main.stop?; puts "waiting"; $stdin.gets; asked = true; ${wake} }
      ${wait}
      puts asked ? "woken by the program" : "woken early"`;
    const { recording, hear, ask } = await start(ruby, source, { live: true });
    expect(await hear()).toBe('waiting');
    for (let round = 0; round < 2; round++) await recording.send('collect');
    expect(await ask('go')).toBe('woken by the program');
  });
});
