/** Ways to call `call` from a method. Each leaves other frames on the stack. */
const CALLS: ((call: string) => string)[] = [
  (call) => call,
  (call) => `${call}\n  ${call}`,
  (call) => `2.times do\n  ${call}\n  end`,
  (call) => `[[1], { a: 1 }, 1..1][n % 3].each do\n  ${call}\n  end`,
  (call) => `(1..2).each_with_index.map do\n  ${call}\n  end`,
  (call) => `(1..).lazy.map do\n  ${call}\n  end.first(1)`,
  (call) => `"ab".gsub(/a/) do\n  ${call}\n  ""\n  end`,
  (call) => `instance_exec do\n  ${call}\n  end`,
  (call) => `lambda do\n  ${call}\n  end.call`,
  (call) => `around do\n  ${call}\n  end`,
  (call) => `catch(:out) do\n  ${call}\n  throw :out\n  end`,
  (call) => `begin\n  raise "no" if n.odd?\n  rescue\n  ${call}\n  ensure\n  ${call}\n  end`,
  (call) => `Fiber.new do\n  ${call}\n  end.resume`,
  (call) => `Thread.new do\n  ${call}\n  end.join if n < 2`,
  (call) => `Hash.new do\n  ${call}\n  end[1]`,
  (call) => call.replace(/^(\w+)\(/, 'send(:$1, '),
  (call) => call.replace(/^(\w+)\(/, 'method(:$1).call('),
];

/**
 * A program whose methods call each other in random ways, and which loads them anew between rounds. It prints how
 * often Ruby itself saw each stack at which a Probe was made, a line each: the count, then the stack's lines.
 */
export function randomProgram(below: (limit: number) => number, withRescue: boolean): Record<string, string> {
  const shapes = CALLS.filter((shape) => withRescue || !shape('').includes('rescue'));
  const methodCount = 6 + below(4);
  const methods = (version: number) =>
    Array.from({ length: methodCount }, (_, index) => {
      const callee = () => index + 1 + below(methodCount - index);
      const calls = [callee(), callee()].map((next) =>
        shapes[below(shapes.length)](next === methodCount ? 'probe(n)' : `step${next}(n)`),
      );
      const head = below(4) === 0 ? `define_method(:step${index}) do |n|` : `def step${index}(n)`;
      return `${'\n'.repeat(below(2 + version))}${head}\n  ${calls.join('\n  ')}\nend`;
    }).join('\n');

  const files = Object.fromEntries([0, 1, 2].map((n) => [`steps${n}.rb`, `class Walker\n${methods(n)}\nend\n`]));
  const main = `class Probe; end
    SEEN = Hash.new(0)
    class Walker
      def around = yield
      def probe(_) = (Probe.new; note(caller_locations(0)))
      def note(stack)
        # Before 3.4 a backtrace has a frame for a rescue clause and another for the method around it.
        running = stack.slice_when { |inner, _| !inner.label.start_with?("rescue in", "ensure in") }.map(&:first)
        own = running.select { |at| at.absolute_path&.start_with?(__dir__) }
        SEEN[own.map { |at| "#{File.basename(at.path)}:#{at.lineno}" }.chunk(&:itself).map(&:first).join(" ")] += 1
      end
    end
    6.times do |round|
      load "./steps#{round % 3}.rb"
      round.odd? ? GC.compact : GC.start
      3.times { |n| Walker.new.step0(n) }
    end
    SEEN.each { |stack, count| puts "#{count} #{stack}" }`;
  return { ...files, 'main.rb': main };
}
