// Needs gems.
import { expect, it } from 'vitest';
import { runProgram, type Ran } from './programs';

const CODE = `Box = Struct.new(:content)
KEPT = []
def build = Array.new(3) { Object.new } # @build
def remember = KEPT << Box.new({}) # @remember
def table = @table ||= Array.new(100) { Object.new }`;

function expectFailuresNameLines({ stdout, at }: Ran): void {
  const text = stdout.replace(/^ +/gm, '');
  expect(text).toContain(
    `Expected the block to allocate at most 3 objects, but it allocated 6:\n4  ${at('build')} (Object, Array)\n` +
      `2  ${at('remember')} (Box, Hash)\n`,
  );
  expect(text).toContain(`Expected the block to allocate at most 1 byte, but it allocated 160:\n160  ${at('build')}`);
  expect(text).toContain(`Expected the block to retain at most 0 objects, but it retained 2:\n2  ${at('remember')}`);
  expect(text).toMatch(/Expected the block to retain at most 10 bytes, but it retained \d+/);
}

it('holds a Minitest test to a budget', async () => {
  const ran = await runProgram(`${CODE}
    require "minitest/autorun"
    require "heapline/minitest"
    class BudgetTest < Minitest::Test
      def test_at_the_limit = assert_equal(4, assert_allocations(objects: 4, bytes: 160, retained: 0) { build }.total_allocated)
      def test_nothing = assert_allocations(objects: 0) { 1 + 1 }
      def test_warm = assert_allocations(objects: 0, warmup: 1) { table }
      def test_no_limit = assert_raises(ArgumentError) { assert_allocations { build } }
      def test_objects = assert_allocations("the list page", objects: 3) { build; remember } # @failing
      def test_bytes = assert_allocations(bytes: 1) { build }
      def test_retained = assert_allocations(objects: 9, retained: 0, retained_bytes: 10) { build; remember }
    end`);
  expect(ran.stdout, ran.stderr).toContain('7 runs, 8 assertions, 3 failures, 0 errors');
  expect(ran.stdout).toContain(`test_objects [${ran.at('failing')}]:\nthe list page\nExpected`);
  expectFailuresNameLines(ran);
});

it('holds an RSpec example to a budget', async () => {
  const ran = await runProgram(
    `${CODE}
    require "rspec/autorun"
    require "heapline/rspec"
    RSpec.describe "a budget" do
      it { expect { build }.to allocate_at_most(objects: 4, bytes: 160, retained: 0) }
      it { expect { 1 + 1 }.to allocate_at_most(objects: 0) }
      it { expect { table }.to allocate_at_most(objects: 0, warmup: 1) }
      it { expect { build }.not_to allocate_at_most(objects: 3) }
      it { expect { build }.not_to allocate_at_most(objects: 4) }
      it { expect(build).to allocate_at_most(objects: 4) }
      it { expect { build; remember }.to allocate_at_most(objects: 3) }
      it { expect { build }.to allocate_at_most(bytes: 1) }
      it { expect { build; remember }.to allocate_at_most(objects: 9, retained: 0, retained_bytes: 10) }
    end`,
  );
  expect(ran.stdout, ran.stderr).toContain('9 examples, 5 failures');
  expect(ran.stdout).toContain('Expected the block not to allocate at most 4 objects');
  expect(ran.stdout).toContain('allocate_at_most needs a block');
  expectFailuresNameLines(ran);
});

it('fails a budget that could not be measured in full', async () => {
  const { stdout } = await runProgram(
    `require "minitest/autorun"
    require "heapline/minitest"
    describe("a reset") { it("fails") { assert_allocations(objects: 1) { Array.new(9) { [] }; Heapline.reset } } }`,
    { inRun: [] },
  );
  expect(stdout).toContain('could not be measured in full. The figures were reset');
});

it('holds a block to a peak, in which garbage does not count', async () => {
  const program = `require "minitest/autorun"
    require "heapline/minitest"
    require "heapline/rspec"
    def whole = Array.new(3000) { "x" * 10_000 }.sum(&:size) # @whole
    def batches = 30.times.sum { Array.new(100) { "x" * 10_000 }.sum(&:size) }
    def huge = ("x" * 20_000_000).size # @huge
    class PeakTest < Minitest::Test
      include Heapline::RSpec
      def test_batches = assert_allocations(peak_bytes: 5_000_000) { batches }
      def test_above = assert_allocations(peak_bytes: 31_000_000) { whole }
      def test_whole = assert_allocations(peak_bytes: 28_000_000) { whole }
      def test_huge = assert_allocations(peak_bytes: 10_000_000) { huge }
      def test_matcher = assert(allocate_at_most(peak_bytes: 5_000_000).does_not_match?(-> { whole }))
    end`;
  for (const inRun of [undefined, []]) {
    const { stdout, stderr, at } = await runProgram(program, { inRun });
    expect(stdout, stderr).toContain('5 runs, 5 assertions, 2 failures, 0 errors');
    expect(stdout).toMatch(
      new RegExp(`hold at most 28,000,000 bytes at once, but it held [\\d,]+:\n.*${at('whole')} \\(String`),
    );
    expect(stdout).toMatch(new RegExp(`but it held 20,000,\\d+:\n.*${at('huge')} \\(String`));
  }
});
