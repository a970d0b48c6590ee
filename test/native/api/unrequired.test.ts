import { describe, expect, it } from 'vitest';
import { profileRuby } from '../../support/profile-ruby';
import { RUBIES } from '../../support/rubies';

describe.each(RUBIES.filter(({ yjit }) => !yjit))('the API in a run that never requires it, on $name', (ruby) => {
  it('starts and stops a paused run from a signal handler, and its loading does not count', async () => {
    const source = `class Made; end
      Made.new #=> Made objects=0
      trap("USR1") { Heapline.start(top: 3) if defined?(Heapline) } #=> String objects=0
      Process.kill("USR1", $$)
      5.times { Made.new } #=> Made objects=5
      print Heapline.stop.allocated_objects_by_class.first[:data]
      Made.new #=> Made objects=0`;
    const run = await profileRuby(source, { ruby, flags: ['--paused'], args: ['-w', 'main.rb'] });
    expect(run.outcome).toMatchObject({ status: 0, stdout: 'Made', stderr: expect.not.stringContaining('warning') });
    expect(run.totals.objects).toBeLessThan(30);
  });
});

it('gives every public method and constant as the first thing that is used', async () => {
  const source = `class Made; end
    USES = {
      report: -> { Heapline.report { Made.new }.total_allocated == 1 },
      start: -> { Heapline.start.nil? },
      stop: -> { Heapline.stop.nil? },
      reset: -> { Heapline.reset.nil? },
      quiet: -> { Heapline.quiet { 7 } == 7 },
      count_for: -> { ($kept = Array.new(3) { Made.new }).size == Heapline.count_for(Made) },
      each: -> { Made.new && Heapline.each.any? },
      "[]": -> { Made.new && Heapline["main.rb:#{__LINE__}"].bytes >= 40 },
      total_bytes_allocated: -> { Made.new && Heapline.total_bytes_allocated >= 40 },
      total_bytes_freed: -> { Heapline.total_bytes_freed >= 0 },
    }
    names = IO.popen([RbConfig.ruby, "-e", <<~RUBY], &:read).split
      %w[heapline heapline/rack heapline/graphql].each { require _1 }
      puts Heapline.constants - [:Loader]
    RUBY
    names.each { |name| USES[name] = -> { eval("Heapline::#{name}") } }
    failed = USES.reject { |_, use| Process.wait2(fork { exit!(use.call ? 0 : 1) }).last.success? }
    print failed.keys, names.include?("LeakSampler"), (Heapline::Nothing rescue $!.class)`;
  const { outcome } = await profileRuby(source);
  expect(outcome.stdout, outcome.stderr).toBe('[]trueNameError');
});

it('loads one small file for it, until it is used', async () => {
  const source = 'puts $LOADED_FEATURES.grep(%r{heapline/api/}).map { File.basename(_1) }';
  expect((await profileRuby(source)).outcome.stdout).toBe('entry_points.rb\n');
});
