import { describe, expect, it } from 'vitest';
import { isSanitized, profileCleanly, TRACKERS, usesFallback } from './trackers';

describe.each(TRACKERS)('code on $name', (ruby) => {
  it('names anonymous, singleton, late-named and collected classes', async () => {
    await profileCleanly(
      ruby,
      `class Base; end
       20.times { Class.new.new } #=> (anonymous) objects=20
       20.times { Class.new(Base).new } #=> (anonymous Base) objects=20
       special = Base.new.tap { |object| def object.extra = 1 }
       20.times { special.clone } #=> Base objects=20
       late = Class.new
       20.times { late.new } #=> Late objects=20
       Late = late
       outer = Module.new { const_set(:Inner, Class.new) }
       20.times { outer::Inner.new } #=> Outer::Inner objects=20
       Outer = outer
       30.times do |n|
         brief = Class.new
         brief.new #=> Brief objects=30
         Object.const_set(:Brief, brief)
         Object.send(:remove_const, :Brief)
         GC.start if n % 10 == 9
       end`,
    );
  });

  it('never gives new code the place of freed code', async () => {
    const run = await profileCleanly(
      ruby,
      `class Made; end
       600.times do |n|
         Class.new { class_eval("def run = Made.new", File.join(__dir__, "part#{n % 3}.rb"), (n % 200) + 1) }.new.run
         GC.start if n % 20 == 0
       end
       20.times do |n|
         File.write("reloaded.rb", "#{"\\n" * n}def reloaded = Made.new")
         load "reloaded.rb"
         reloaded
         GC.start
       end`,
    );
    const places = run.stacks('Made').map(({ frames, objects }) => {
      // The line as it ran, before it is followed to the file's latest version.
      const frame = frames.find((it) => (it.ran ?? it).line > 0)!;
      return `${run.profile.files[frame.file].path}:${(frame.ran ?? frame).line} ${objects}`;
    });
    const expected = [
      ...Array.from({ length: 600 }, (_, n) => `${run.dir}/part${n % 3}.rb:${(n % 200) + 1} 1`),
      ...Array.from({ length: 20 }, (_, n) => `${run.dir}/reloaded.rb:${n + 1} 1`),
    ];
    expect(places.sort()).toEqual(expected.sort());
  });

  // The fallback cannot place evaluated code that is not the innermost.
  it.skipIf(usesFallback(ruby))('never gives an eval the place of a freed one', async () => {
    const run = await profileCleanly(
      ruby,
      `class Made; end
       def make = Made.new
       400.times do |n|
         eval(n < 200 ? "make" : "[nil, nil, n]", binding, File.join(__dir__, "part.rb"), n + 1)
         GC.start(full_mark: false)
       end`,
    );
    const linesOf = (name: string) =>
      run.stacks(name).flatMap(({ frames, objects }) => {
        const frame = frames.find(({ file }) => run.profile.files[file]?.path.endsWith('part.rb'));
        return frame ? [[frame.line, objects]] : [];
      });
    const lines = [...linesOf('Made'), ...linesOf('Array')].sort(([a], [b]) => a - b);
    expect(lines).toEqual(Array.from({ length: 400 }, (_, n) => [n + 1, 1]));
  });

  it('keeps the whole of a very deep stack, and survives an overflow', async () => {
    const run = await profileCleanly(
      ruby,
      `class Deep; end
       def down(n) = n.zero? ? Deep.new : down(n - 1) #=> Deep objects=3
       3.times { down(5000) }
       def forever(n) = forever((n % 500).zero? ? [n + 1].first : n + 1)
       begin; forever(0); rescue SystemStackError; print "caught"; end`,
    );
    expect(run.outcome.stdout).toBe('caught');
    expect(run.stacks('Deep')[0].frames.filter(({ method }) => method === 'Object#down')).toHaveLength(5001);
  });

  it('tells apart the C methods that one call site reaches', async () => {
    const run = await profileCleanly(
      ruby,
      `class Made; end
       module Shop; def self.stock(items) = items.each_entry { Made.new }; end
       def visit(items) = items.reverse_each { Made.new }
       10.times { [[1], { a: 1 }].each { |items| visit(items) } }
       Shop.stock([1])`,
    );
    const through = (method: string) =>
      run
        .stacks('Made')
        .flatMap(({ frames, objects }) => (frames.some((frame) => frame.method === method) ? objects : []));
    expect(through('Array#reverse_each')).toEqual([10]);
    expect(through('Enumerable#reverse_each')).toEqual([10]);
    expect(through('Shop.stock')).toEqual([1]);
  });

  it('keeps threads and fibers apart', async () => {
    await profileCleanly(
      ruby,
      `class Left; end; class Right; end
       def left = Left.new #=> Left objects=9000
       def right = Right.new #=> Right objects=9200
       %i[left right].flat_map { |m| Array.new(3) { Thread.new { 3000.times { |n| send(m); Thread.pass if n % 97 == 0 } } } }.each(&:join)
       fibers = Array.new(20) { Fiber.new { loop { Fiber.yield(right) } } }
       10.times { fibers.each(&:resume) }
       Thread.new do
         held = Array.new(50) { Left.allocate } #=> Left retainedObjects=50
         sleep
         held
       end.then { |thread| Thread.pass until thread.stop? }`,
    );
  });

  it('knows the callers of a frame that outlives its call, or returns twice', async () => {
    const run = await profileCleanly(
      ruby,
      `class Made; end
       def make = Made.new
       def lend(&block) = block.call
       def escape = (make; binding; kept = -> { make }; make; kept)
       def twice = (callcc { |again| $again ||= again }; make)
       200.times { lend { [] } }
       10.times { escape.then { |kept| lend(&kept) } }
       10.times { eval("make", escape.binding) }
       $VERBOSE = nil; require "continuation" unless ENV["ASAN_OPTIONS"]
       def callcc = nil unless defined?(Continuation)
       turns = 0
       twice
       lend { lend { make } }
       $again&.call if (turns += 1) < 5`,
    );
    const counts: Record<number, number> = {};
    for (const { frames, objects } of run.stacks('Made')) {
      const { line } = frames.at(-1)!;
      counts[line] = (counts[line] ?? 0) + objects;
    }
    // ASan cannot follow a continuation.
    const turns = isSanitized(ruby) ? 1 : 5;
    expect(counts).toEqual({ 7: 30, 8: 30, 12: turns, 13: turns });
  });

  it('gives no object the class that had its address before', async () => {
    const run = await profileCleanly(
      ruby,
      `def make(klass) = klass.new
       200.times do |n|
         klass = Object.const_set("Kind#{n}", Class.new)
         3.times { make(klass) }
         Object.send(:remove_const, "Kind#{n}")
         GC.start if n.even?
       end`,
    );
    const counts = Array.from({ length: 200 }, (_, n) => run.stacks(`Kind${n}`).map(({ objects }) => objects));
    expect(counts).toEqual(Array(200).fill([3]));
  });

  it('resolves paths through symlinks, chdir, spaces and any encoding, and lands in templates', async () => {
    const run = await profileCleanly(
      ruby,
      `require "erb"
       class Made; end
       File.symlink("réal dir", "link")
       Dir.chdir("link") do
         load "./naïve file.rb"
         load "./legacy.rb"
         template = ERB.new(File.read("page.erb"))
         template.filename = "page.erb"
         template.result
       end
       view = Class.new
       ERB.new(File.read("link/page.erb")).def_method(view, "render", File.expand_path("link/page.erb"))
       view.new.render`,
      {
        files: {
          'réal dir/naïve file.rb': 'class Größe; end\r\n5.times { Größe.new }\r\n',
          'réal dir/legacy.rb': Buffer.concat([
            Buffer.from('# encoding: Shift_JIS\nclass A'),
            Buffer.from([0x93, 0xfa, 0x96, 0x7b]),
            Buffer.from('; 7.times { new }; end\n'),
          ]),
          'réal dir/page.erb': '<h1>Title</h1>\n<% 4.times do %>\n  <%= Made.new.class %>\n<% end %>\n',
        },
      },
    );
    expect(run.figures('Größe', 2, 'réal dir/naïve file.rb').objects).toBe(5);
    expect(run.figures('A日本', 2, 'réal dir/legacy.rb').objects).toBe(7);
    expect(run.figures('Made', 3, 'réal dir/page.erb').objects).toBe(8);
  });

  it('names a compiled Rails template after its file', async () => {
    const run = await profileCleanly(
      ruby,
      `class Made; end
       name = "_app_views_posts_index_html_erb__2952795608194707215_19300"
       eval("def #{name} = Made.new", nil, File.join(__dir__, "app/views/posts/index.html.erb"))
       send(name)`,
    );
    expect(run.stacks('Made')[0].frames.find(({ line }) => line > 0)?.method).toBe('posts/index.html.erb');
  });

  it.runIf(!usesFallback(ruby))('gives the outer frames of evaluated code their own file', async () => {
    const run = await profileCleanly(
      ruby,
      `def render(code) = eval(code, binding, File.join(__dir__, "page.erb"), 7)
       require "uri"
       render("URI('https://example.test')")`,
    );
    expect(run.figures('URI::HTTPS', 7, 'page.erb').objects).toBe(1);
  });
});
