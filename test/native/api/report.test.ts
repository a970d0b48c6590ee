// Needs gems.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { readProfile } from '../../../server/model/profile/file';
import { lineHashes } from '../../../server/model/source/line-hash';
import { RUBIES } from '../../support/rubies';
import { evaluate, reportOf } from './programs';

describe.each(RUBIES)('Heapline.report on Ruby $name', (ruby) => {
  it('counts exactly, nests, and leaves its own objects out', async () => {
    const { value, at } = await evaluate(
      `
      KEPT = []
      def totals(report) = [report.total_allocated, report.total_retained]
      def work
        100.times { Object.new } # @dropped
        30.times { KEPT << Object.new } # @kept
      end
      empty = Heapline.report(internal: true) {}
      inner = nil
      outer = Heapline.report do
        KEPT << Object.new
        inner = Heapline.report(top: 1) { work }
        inner.allocated_memory_by_gem
        inner.save(:"inner.heapline".name)
        inner.pretty_print(to_file: :"inner.txt".name, scale_bytes: true)
        Heapline.quiet { KEPT << Object.new }
        GC.start
        GC.compact
        KEPT.shift(11).clear
      end
      require "objspace"
      { empty: [*totals(empty), empty.total_allocated_memsize], inner: totals(inner), top: inner.allocated_objects_by_location,
        outer: outer.allocated_objects_by_class.first, retained: inner.retained_objects_by_location,
        slots: inner.total_allocated_memsize / ObjectSpace.memsize_of(Object.new), complete: outer.complete?,
        files: outer.allocated_objects_by_file.map { _1[:data] },
        value: totals(Heapline.report { Object.new }), c_block: totals(Heapline.report(&Object.method(:new))),
        own: totals(Heapline.report { Heapline.report(top: 2, trace: String) {}.strings_retained.size }) }`,
      { ruby },
    );
    expect(value).toEqual({
      empty: [0, 0, 0],
      inner: [130, 30],
      top: [{ data: at('dropped'), count: 100 }],
      retained: [{ data: at('kept'), count: 30 }],
      outer: { data: 'Object', count: 131 },
      slots: 130,
      complete: true,
      files: ['app.rb'],
      value: [1, 0],
      c_block: [1, 0],
      own: [0, 0],
    });
  });

  it('ranks duplicate strings, and keeps threads apart on request', async () => {
    const { value, at } = await evaluate(
      `
      KEPT = []
      strings = Heapline.report(strings: true, top: 2) do
        5.times { KEPT << :kept.name.dup } # @kept
        9.times { :dropped.name.dup } # @dropped
        :once.name.dup
      end
      Item = Class.new
      work = proc { Item.new; Thread.new { 10.times { Item.new } }.join; Fiber.new { 100.times { Item.new } }.resume }
      [strings.strings_allocated, strings.strings_retained, GC.enable,
       %i[all current].map { |threads| Heapline.report(threads:, trace: Item, &work).total_allocated }]`,
      { ruby },
    );
    const kept = ['kept', [[at('kept'), 5]]];
    expect(value).toEqual([[['dropped', [[at('dropped'), 9]]], kept], [kept], false, [111, 101]]);
  });
});

describe('Heapline.report', () => {
  it('agrees with memory_profiler on every reader and on the printed text', async () => {
    const { value } = await evaluate(
      `
      require "memory_profiler"; require "kramdown"; require "tsort"; require "stringio"; require "./lib/shop"
      KEPT = []
      NOTHING = proc {}
      work = proc do
        40.times { |i| KEPT << Shop.item(i) }
        7.times { TSort.strongly_connected_components(NOTHING, NOTHING); "é" * 300 }
        Kramdown::Utils.camelize("one_two")
        nil
      end
      work.call
      readers = MemoryProfiler::Results.instance_methods(false).grep(/^(total|strings)_[a-z_]+$|_by_/).sort
      options = [{}, { top: 2 }, { trace: [String, Hash] }, { allow_files: %w[shop kramdown] }, { ignore_files: /shop/ }]
      [MemoryProfiler, Heapline].map do |profiler|
        options.map do |given|
          report = profiler.report(profiler == Heapline ? given.merge(strings: true) : given, &work)
          printed = [{}, { scale_bytes: true, normalize_paths: true, color_output: true }, { detailed_report: false },
                     { allocated_strings: 1, retained_strings: 0 }]
                    .map { |how| StringIO.new.tap { report.pretty_print(_1, **how) }.string }
          # Among strings of equal count, memory_profiler's cut at \`top\` is arbitrary.
          given[:top] ? (readers.grep_v(/^strings/).to_h { [_1, report.send(_1)] }) : readers.to_h { [_1, report.send(_1)] }.merge(printed:)
        end
      end`,
      {
        files: {
          'lib/shop.rb': `module Shop
            Item = Struct.new(:name, :tags, :prices)
            def self.item(number)
              name = (number % 3).to_s
              Item.new(name, Array.new(number), { net: 1 })
            end
          end`,
        },
      },
    );
    const [theirs, ours] = value;
    expect(Object.keys(theirs[0])).toHaveLength(23);
    expect(theirs[0].allocated_objects_by_gem).toHaveLength(4);
    expect(ours).toEqual(theirs);
  });

  it('warms up, charges own code on request, and counts internal objects on request', async () => {
    const { value, at } = await evaluate(
      `
      require "tsort"
      def table = @table ||= Array.new(50) { Object.new }
      runs = 0
      sorts = proc { TSort.tsort(proc {}, proc {}) } # @sort
      [Heapline.report(warmup: 2) { runs += 1; table }.total_allocated, runs,
       %i[self own].map { |charge| Heapline.report(charge:, trace: Hash, &sorts).allocated_objects_by_location[0][:data] },
       [false, true].map { |internal| Heapline.report(internal:) { eval("1") }.allocated_objects_by_class.map { _1[:data] } }]`,
    );
    expect(value.slice(0, 3)).toEqual([0, 3, [expect.stringMatching(/tsort\.rb:\d+$/), at('sort')]]);
    expect(value[3][0]).not.toContain('(internal)');
    expect(value[3][1]).toContain('(internal)');
  });

  it('saves a profile that the command line reads, whatever the names in it', async () => {
    const odd = 'lib/we"ird \\ (é).rb';
    const library = '\ufeffKEPT = []\r\ndef größe\r\n  KEPT << Größe.new\r\nend\r\n';
    const { value, dir, at } = await evaluate(
      `
      Größe = Class.new
      Object.const_set("Ｓ".encode("Shift_JIS").prepend("S"), sjis = Class.new)
      load Dir["lib/*"].first
      report = Heapline.report do
        3.times { größe }
        sjis.new # @sjis
        Class.new(String).new(:secret.name)
      end
      filtered = Heapline.report(allow_files: Dir["lib/*"]) { größe; Object.new }
      [report.save("out/deep/a.heapline"), report.total_allocated, report.total_retained_memsize, filtered.total_allocated]`,
      { files: { [odd]: library } },
    );
    const report = await reportOf(dir, value[0]);
    expect(report).toMatchObject({ complete: true, totals: { objects: value[1], retainedBytes: value[2] } });
    expect(report.lines[`${odd}:3`]).toMatchObject({ objects: 3, retainedObjects: 3 });
    expect(report.lines[at('sjis')].objects).toBe(1);
    expect(value[3]).toBe(1);

    const profile = await readProfile(path.join(dir, value[0]));
    expect(profile.classes).toEqual(expect.arrayContaining(['Größe', 'SＳ', '(anonymous String)']));
    expect(profile.frames.map(({ method }) => method)).toContain('Object#größe');
    const sources = profile.files.filter(({ kind }) => kind === 'source');
    expect(sources.map((file) => path.relative(dir, file.path)).sort()).toEqual(['app.rb', odd]);
    expect(profile.files.find((file) => file.path.endsWith(odd))?.lineHashes).toEqual(lineHashes(library.slice(1)));
    expect(readFileSync(path.join(dir, value[0]), 'utf8')).not.toContain('secret');
    expect(readdirSync(path.join(dir, 'out/deep'))).toEqual(['a.heapline']);
  });

  it('refuses bad input with the cause, and is usable after any way out of a block', async () => {
    const { value, stderr, dir } = await evaluate(
      `
      def refusal = yield rescue "#{$!.class}: #{$!.message}"
      def nest(depth) = depth.zero? ? Object.new : Heapline.report { nest(depth - 1) }
      Dir.mkdir("folder")
      [refusal { Heapline.report }, refusal { Heapline.report(top: -1) {} }, refusal { Heapline.report(tpo: 1) {} },
       refusal { Heapline.report(trace: "String") {} }, refusal { Heapline.report(allow_files: 3) {} },
       refusal { Heapline.report(charge: :total) {} }, refusal { Heapline.report {}.save("folder") },
       refusal { nest(31) }, refusal { Heapline.report(strings: true) { raise "theirs" } },
       catch(:out) { Heapline.report { throw :out, "thrown" } }, GC.enable, nest(30).total_allocated,
       Heapline.report {}.strings_allocated, Heapline.report(strings: true) { GC.start }.warnings]`,
    );
    expect(value).toEqual([
      'ArgumentError: Heapline.report needs a block.',
      'ArgumentError: top must be a whole number from 0 up, not -1.',
      'ArgumentError: unknown keyword: :tpo',
      'ArgumentError: trace must be a class or an array of classes, not "String".',
      'ArgumentError: allow_files must be a String, a Regexp or an array of them, not 3.',
      'ArgumentError: charge must be :self or :own, not :total.',
      'Heapline::Error: Cannot write folder: Is a directory. Choose a path that this user can write.',
      expect.stringMatching(/^Heapline::Error: 30 recordings are open/),
      'RuntimeError: theirs',
      'thrown',
      false,
      1,
      [],
      [expect.stringMatching(/^A GC ran/)],
    ]);
    expect(stderr).toContain('without `strings: true`');
    expect(readdirSync(dir).sort()).toEqual(['app.rb', 'folder']);
  });

  it.each(RUBIES.filter(({ yjit }) => !yjit))('gives way to Ractors on Ruby $name', async (ruby) => {
    const { value } = await evaluate(
      `
      Warning[:experimental] = false
      def refusal = yield rescue "#{$!.class}: #{$!.message}"
      [refusal { Heapline.report { $other = Ractor.new { Ractor.receive } } }, refusal { Heapline.report {} }]`,
      { ruby },
    );
    expect(value).toEqual([
      expect.stringMatching(/^Heapline::Error: .*started a Ractor/),
      expect.stringMatching(/^Heapline::Error: .*several Ractors/),
    ]);
  });

  it('gives each of many overlapping reports its own figures, in tables that do not grow', async () => {
    const { value } = await evaluate(
      `
      Item = Class.new
      def deep(depth) = depth.zero? ? Item.new : deep(depth - 1)
      Heapline.start(trace: Item)
      counts = Array.new(4) do |number|
        Thread.new do
          Array.new(25) do
            Heapline.report(threads: :current, trace: Item) { (20 + number).times { deep(_1); Thread.pass } }.total_allocated
          end.uniq
        end
      end.map(&:value)
      all = Heapline.stop
      [counts, all.total_allocated, all.warnings]`,
      // A new tag for each report would need 2,150 rows.
      { env: { HEAPLINE_MAX_STACKS: '1500' } },
    );
    expect(value).toEqual([[[20], [21], [22], [23]], 2150, []]);
  });

  it('loads no library and changes no random sequence', async () => {
    const { value } = await evaluate(
      `
      expected = Random.new(1).rand
      srand(1)
      before = $LOADED_FEATURES.dup
      Heapline.report { [] }.save("a.heapline")
      [rand == expected, $LOADED_FEATURES - before, before.grep_v(/heapline|enc\\/|\\A[^\\/]+\\z/)]`,
      { args: ['--disable-gems'] },
    );
    expect(value).toEqual([true, [], []]);
  });
});
