import { describe, expect, it } from 'vitest';
import { run as runAlone } from '../support/cli';
import { profileRuby } from '../support/profile-ruby';
import { RUBIES, smallestSlot } from '../support/rubies';
import { isSanitized, profileCleanly, TRACKERS } from './trackers';

const CLASSES = 'class One; end; class Two; end; HELD = []';

describe.each(TRACKERS)('processes on $name', (ruby) => {
  it('counts each object once across fork, spawn, exec and exit!', async () => {
    const run = await profileCleanly(
      ruby,
      `${CLASSES}
       40.times { HELD << One.new } #=> One objects=40 retainedObjects=40
       [-> { exit }, -> { exit!(0) }, -> { Process.exit!(true) }, -> { exec("true") }].each do |leave|
         Process.wait(fork do
           HELD.clear
           25.times { HELD << Two.new; Two.new } #=> Two objects=200 retainedObjects=100..104
           leave.call
         end)
       end
       system(RbConfig.ruby, "child.rb", exception: true)
       begin; exec("/no/such/program"); rescue Errno::ENOENT; end
       10.times { One.new } #=> One objects=10
       exec(RbConfig.ruby, "child.rb")`,
      { files: { 'child.rb': 'class Three; end\n7.times { Three.new }' } },
    );
    expect(run.figures('Three', 2, 'child.rb').objects).toBe(14);
    expect(run.profile.processes).toHaveLength(7);
  });

  it("runs none of the parent's finalizers in a child that leaves by exit! or exec", async () => {
    const run = await profileCleanly(
      ruby,
      `say = proc { $stdout.syswrite("finalized ") }
       GC.disable
       10.times { ObjectSpace.define_finalizer(Object.new, say) }
       Process.wait(fork { exit!(0) })
       Process.wait(fork { exec("true") })
       $stdout.syswrite("parent ")`,
    );
    expect(run.outcome.stdout).toBe(`parent ${'finalized '.repeat(10)}`);
  });

  it('follows a daemon', async () => {
    await profileCleanly(
      ruby,
      `${CLASSES}
       done, working = IO.pipe
       Process.wait(fork do
         10.times { One.new } #=> One objects=10
         Process.daemon(true, true)
         20.times { Two.new } #=> Two objects=20
       end)
       working.close
       done.read`,
    );
  });

  it('counts at_exit blocks, even of a library that loaded first', async () => {
    const run = await profileRuby(
      `${CLASSES}
       at_exit { 30.times { HELD << One.new } } #=> One objects=30 retainedObjects=30
       def last = 20.times { HELD << Two.new; Two.new } #=> Two objects=40 retainedObjects=20..22`,
      { ruby, args: ['-r./early.rb', 'main.rb'], files: { 'early.rb': 'at_exit { last; exit 4 }' } },
    );
    expect(run.outcome.status).toBe(4);
    expect(run.gaps).toEqual([]);
  });

  it.each([
    ['an uncaught exception', 'raise "gone"', 1, []],
    ['SIGINT', 'Process.kill(:INT, $$); sleep', 130, []],
    ['SIGTERM', 'Process.kill(:TERM, $$); sleep', 143, []],
    ['SIGKILL', 'Process.kill(:KILL, $$); sleep', 137, ['killed']],
  ])('keeps its counts after %s', async (_, ending, status, gaps) => {
    const run = await profileRuby(
      `${CLASSES}\n60.times { HELD << One.new } #=> One objects=60 retainedBytes=${60 * smallestSlot(ruby)}\n${ending}`,
      {
        ruby,
      },
    );
    expect(run.outcome.status).toBe(status);
    expect(run.gaps).toEqual(gaps);
  });

  it('stops at the first Ractor, and says so', async () => {
    const run = await profileRuby(
      `${CLASSES}
       50.times { HELD << One.new } #=> One objects=50 retainedObjects=50
       ractors = Array.new(3) { Ractor.new { Array.new(20_000) { +"x" }.size } }
       print(ractors.sum { |ractor| ractor.respond_to?(:value) ? ractor.value : ractor.take })
       GC.start`,
      { ruby },
    );
    expect(run.outcome).toMatchObject({ status: 0, stdout: '60000' });
    expect(run.gaps).toEqual(['ractor']);
  });

  it.runIf(!isSanitized(ruby)).each([[[]], [['--live']]])(
    'leaves the program as it is alone, with %j',
    async (flags) => {
      const source = `
      p Thread.list.size, $?, $VERBOSE, ARGV, $stdin.read, File.open(__FILE__).fileno
      p((Process.wait(-1, Process::WNOHANG) rescue $!.class))
      p Signal.list.keys.map { |name| trap(name, "DEFAULT").inspect rescue nil }
      p $LOADED_FEATURES.grep_v(/heapline/).size, Object.ancestors, Ractor.singleton_class.ancestors.size
      p method(:exit!).source_location, method(:exec).arity, Object.new.respond_to?(:exec)
      [-> { exec("/no/such") }, -> { exit!(:no) }, -> { exit!(1, 2) }].each { |bad| bad.call rescue p($!, $!.backtrace) }
      2.times { before = GC.stat(:total_allocated_objects); 100.times { Object.new }; p GC.stat(:total_allocated_objects) - before }
      begin; Queue.new.pop; rescue Exception => e; p e.class; end
      warn "to stderr"
      exit 9`;
      const args = ['-w', 'main.rb', 'a b'];
      const run = await profileRuby(source, { ruby, flags, args, input: 'typed' });
      const [command, ...rubyFlags] = ruby.command;
      const alone = await runAlone(command, [...rubyFlags, ...args], { cwd: run.dir, env: ruby.env, input: 'typed' });
      expect(alone.status).toBe(9);
      expect(run.outcome).toMatchObject({ status: 9, stdout: alone.stdout });
      expect(run.outcome.stderr).toContain(alone.stderr);
    },
  );
});

it('gives a child on another Ruby its own build', async ({ skip }) => {
  const other = RUBIES.at(-1)!;
  skip(other.version === RUBIES[0].version, 'SKIPPED: there is no second Ruby in ~/.rubies');
  const run = await profileRuby(`system({ "GEM_PATH" => nil }, ${JSON.stringify(other.executable)}, "child.rb")`, {
    files: { 'child.rb': 'class Far; end\n9.times { Far.new }' },
  });
  expect(run.figures('Far', 2, 'child.rb').objects).toBe(9);
  expect(run.profile.processes.map(({ runtimeVersion }) => runtimeVersion?.match(/[\d.]+/)?.[0])).toEqual([
    RUBIES[0].version,
    other.version,
  ]);
});

it('counts every request to a clustered Puma once', async () => {
  const run = await profileRuby(
    `require "socket"
     puma = spawn(RbConfig.ruby, Gem.bin_path("puma", "puma"), *%w[-q -w 2 --preload -t 1:3 -b unix://puma.sock], out: (log = IO.pipe).last)
     2.times { nil until log.first.readline.include?("booted") }
     Array.new(4) { Thread.new { 15.times { UNIXSocket.open("puma.sock") { |io| io.write("GET / HTTP/1.0\\r\\n\\r\\n"); io.read } } } }.each(&:join)
     Process.kill(:TERM, puma)
     Process.wait(puma)`,
    {
      files: {
        'config.ru': 'class Visit; end\nBOOT = Array.new(5) { Visit.new }\nrun ->(_) { Visit.new; [200, {}, []] }',
      },
    },
  );
  expect(run.figures('Visit', 2, 'config.ru').objects).toBe(5);
  expect(run.figures('Visit', 3, 'config.ru').objects).toBe(60);
  expect(run.profile.processes).toHaveLength(4);
  expect(run.gaps).toEqual([]);
});
