import { describe, expect, it } from 'vitest';
import { listCaptures } from '../../server/record/runtimes/ruby/capture/process-capture';
import { profileRuby } from '../support/profile-ruby';
import { startRuby } from '../support/running-ruby';
import { scratch } from '../support/scratch';
import { END_RUBIES, INTERPRETERS, profileCleanly } from './trackers';

/** Each call makes new frames, stacks and rows, enough to grow every table. */
const SITES = `class Made; end
  def new_sites(name) = 2000.times { eval("def #{name}#{_1} = Made.new; #{name}#{_1}", nil, "#{name}.rb", _1 + 1) }`;

/**
 * The limit on CPU time ends a hang, which would ignore SIGTERM. Ruby can hang by itself if the stack ends just as it
 * collects or adds a page to its heap. So it needs neither here, and only Marshal.load runs into the very end.
 */
const OVERFLOWS = `Process.setrlimit(:CPU, 30)
  class After; end
  LIST = (1..200_000).inject([]) { |inner, _| [inner] }
  def overflow
    yield
    abort "no overflow"
  rescue SystemStackError
    1000.times { After.new } #=> After objects=4000
  end
  DUMP = "\\x04\\b#{"[\\x06" * 900_000}0"
  SPARSE = Array.new(400_000) { [1] }.each_slice(100).map(&:first)
  GC.start
  GC.disable
  overflow { Marshal.load(DUMP) }
  overflow { LIST.inspect }
  Thread.new { overflow { LIST.inspect } }.join
  Fiber.new { overflow { LIST.inspect } }.resume
  lines = 0
  TracePoint.new(:line) { lines += 1 }.enable do
    "x" * 1_000_000
  end
  print lines`;

describe('an overflow of the machine stack', () => {
  it.each(INTERPRETERS)('is raised as usual, and counting goes on, on $name', async (ruby) => {
    const run = await profileRuby(OVERFLOWS, { ruby });
    expect(run.outcome).toMatchObject({ status: 0, stdout: '1' });
    expect(run.gaps).toEqual(['deep-stack', 'missed-objects']);
  });

  it.each(END_RUBIES)('leaves malloc tracking on, on $name', async (ruby) => {
    const source = `${OVERFLOWS}\nKEPT = "x" * 5_000_000 #=> * mallocBytes=5000000..5010000`;
    const run = await profileRuby(source, { ruby, flags: ['--malloc'] });
    expect(run.outcome).toMatchObject({ status: 0, stdout: '1' });
    expect(run.gaps).toEqual(['deep-stack', 'missed-objects']);
  });
});

describe.each(END_RUBIES)('a shortage on $name', (ruby) => {
  const WITHOUT_DESCRIPTORS = `${SITES}
    def without_descriptors
      Process.setrlimit(:NOFILE, 64)
      held = []
      loop { held << File.open(File::NULL) }
    rescue Errno::EMFILE
      yield held
      held.each(&:close)
    end`;

  it('of descriptors loses nothing', async () => {
    const run = await profileCleanly(ruby, `${WITHOUT_DESCRIPTORS}\nwithout_descriptors { new_sites("a") }`);
    expect(run.figures('Made').objects).toBe(2000);
    expect(run.stacks('Made')).toHaveLength(2000);
  });

  it("of descriptors at a child's start is named, and ends with the shortage", async () => {
    const run = await profileRuby(
      `${WITHOUT_DESCRIPTORS}
       without_descriptors do |held|
         Process.wait(fork do
           100.times { "early".dup }
           held.each(&:close)
           100.times { "soon".dup }
           50.times { Made.new } #=> Made objects=50
         end)
       end`,
      { ruby },
    );
    expect(run.gaps).toEqual(['no-descriptors']);
  });

  it('of disk ends with the shortage', async () => {
    const run = await profileRuby(
      `${SITES}
       Process.setrlimit(:FSIZE, 1000, Process::RLIM_INFINITY)
       new_sites("a")
       Process.setrlimit(:FSIZE, Process::RLIM_INFINITY)
       new_sites("b")
       class Later; end
       50.times { Later.new } #=> Later objects=50`,
      { ruby },
    );
    expect(run.gaps).toEqual(['no-space']);
  });

  it('of address space is named', async () => {
    const run = await profileRuby(
      `def branch(n)
         return Object.new if n.zero?
         branch(n - 1)
         branch(n - 1)
       end
       def within(bytes)
         Process.setrlimit(:AS, bytes, Process::RLIM_INFINITY)
         branch(14)
         Process.setrlimit(:AS, Process::RLIM_INFINITY)
       end
       # Ruby itself must need no more: its caches are warm, and its heap is full of holes.
       SPARSE = Array.new(100_000) { Object.new }.each_slice(20).map(&:first)
       within(Process::RLIM_INFINITY)
       GC.start
       GC.disable
       Heapline::Native.resume
       within(File.read("/proc/self/statm").to_i * 4096)
       print "done"`,
      { ruby, flags: ['--paused'] },
    );
    expect(run.outcome).toMatchObject({ status: 0, stdout: 'done' });
    expect(run.gaps).toEqual(['no-memory']);
  });
});

const isRoot = process.getuid!() === 0;
if (!isRoot) console.warn('SKIPPED: the tests of giving up root need root.');

describe.runIf(isRoot).each(END_RUBIES)('giving up root on $name', (ruby) => {
  it('keeps the capture growing, for later children too, and closed to others', async () => {
    const ways = [
      'Process::Sys.setuid(65_534)',
      'Process::UID.change_privilege("nobody")',
      'Process.euid = 65_534',
      'Process::Sys.setresuid(65_534, 65_534, 65_534)',
      'Dir.chroot(__dir__)',
    ];
    const run = await profileCleanly(
      ruby,
      `${SITES}
       [${ways.map((way) => `-> { ${way} }`)}].each do |way|
         Process.wait(fork do
           way.call
           new_sites("a")
           Process.wait(fork { 7.times { Made.new } }) #=> Made objects=35
         end)
       end
       Process::Sys.setuid(65_534)
       print(Dir.children(ENV["HEAPLINE_CAPTURE_DIR"])) rescue print $!.class`,
      { flags: ['--heap'] },
    );
    expect(run.stacks('Made')).toHaveLength(ways.length * 2001);
    expect(run.outcome.stdout).toBe('Errno::EACCES');
  });

  it('is named as the cause where it goes round Process', async () => {
    const source = `${SITES}\nsetuid = { "x86_64" => 105, "aarch64" => 146 }.fetch(RUBY_PLATFORM[/\\w+/])
      syscall(setuid, 65_534); new_sites("a")`;
    expect((await profileRuby(source, { ruby })).gaps).toEqual(['no-access']);
  });
});

it('runs no GC for a command that comes while Ruby exits, when it would free objects unseen', async () => {
  const dir = scratch({
    'main.rb': `$stdout.sync = true
      $held = Array.new(500) { Object.new }
      worker = Thread.new do
        sleep
      ensure
        $held = nil
        puts "exiting"
        $stdin.gets
      end
      Thread.pass until worker.stop?`,
  });
  const { recording, hear, ask } = await startRuby(dir, { live: true });
  expect(await hear()).toBe('exiting');
  await recording.send('collect');
  const captureDir = recording.env.HEAPLINE_CAPTURE_DIR!;
  await expect.poll(() => listCaptures(captureDir)[0].served.collect, { timeout: 100_000 }).toBe(1);
  await ask('');
  expect((await recording.finish()).warnings).toEqual([]);
});
