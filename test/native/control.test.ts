import { describe, expect, it } from 'vitest';
import type { RecordingOptions } from '../../server/record/runtimes/runtime';
import { ProfiledRun } from '../support/profile-ruby';
import type { Ruby } from '../support/rubies';
import { startRuby } from '../support/running-ruby';
import { scratch } from '../support/scratch';
import { TRACKERS } from './trackers';

async function start(ruby: Ruby, source: string, options: RecordingOptions) {
  const dir = scratch({ 'main.rb': `$stdout.sync = true; class Made; end; HELD = []\n${source}` });
  const running = await startRuby(dir, options, ruby);
  return {
    ...running,
    made: async () => new ProfiledRun(dir, undefined!, await running.recording.read()).figures('Made'),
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
