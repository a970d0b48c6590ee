// Needs gems.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readProfile } from '../../../../server/model/profile/file';
import { linesOf } from '../../../../server/model/query/lines';
import { ProfileView } from '../../../../server/model/query/view';
import { findTests } from '../../../../server/model/source/find-tests';
import { StateRequest } from '../../../../server/protocol/profile';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';
import { figureAt, startEditor } from '../../record/launch/session';

const make = (count: number) => `Array.new(${count}) { Marker.new }`;
const BOOT = `Marker = Class.new\n${make(1)}`;

const MINITEST = `require "minitest/autorun"
require "active_support/testing/declarative"
${BOOT}
class CartTest < Minitest::Test
  extend ActiveSupport::Testing::Declarative
  def setup = ${make(2)}
  def after_setup = ${make(4)}
  def teardown = ${make(8)}
  def test_total
    ${make(100)}
  end
  test "größe #{1 + 1}" do
    ${make(200)}
    flunk "on purpose"
  end
end
describe "a cart" do
  before { ${make(16)} }
  describe "when empty" do
    it "is free" do
      ${make(300)}
    end
  end
  it("is free") { ${make(400)} }
end`;

const RSPEC = `${BOOT}
RSpec.configure { |config| config.filter_run_when_matching :focus }
RSpec.describe "a cart" do
  before { ${make(2)} }
  after { ${make(4)} }
  around { |example| ${make(8)} && example.run }
  let(:items) { ${make(100)} }
  fit { expect(items.size).to eq 100 }
  context "when large" do
    specify "it fails",
            :slow do
      ${make(200)}
      raise "on purpose"
    end
  end
end`;

async function profileTest(name: string, source: string, lines: string, command: string[]) {
  const folder = scratch({ [`a: b/${name}`]: source });
  const run = await heapline(['run', '--paused', '-o', 'test.heapline', '--', ...command, `a: b/${name}`], {
    cwd: folder,
    env: { HEAPLINE_TEST_BODY: `${path.join(folder, 'a: b', name)}:${lines}` },
  });
  const profile = await readProfile(path.join(folder, 'test.heapline'));
  const { rows, classes } = profile;
  const markers = rows.figures.objects!.filter((_, row) => classes[rows.class[row]] === 'Marker');
  return { ...run, profile, markers: markers.reduce((sum, count) => sum + count, 0) };
}

describe('profiling one test', () => {
  test.each([
    ['def test_', 0, 100, 0],
    ['test "...", which fails', 1, 200, 1],
    ['a nested spec', 2, 300, 0],
    ['a spec of the same name', 3, 400, 0],
  ])('records only the body of a Minitest test: %s', async (_, at, markers, status) => {
    const run = await profileTest('cart_test.rb', MINITEST, (await findTests(MINITEST))[at].lines, ['ruby']);
    expect(run).toMatchObject({ markers, status, stdout: expect.stringMatching(/^1 runs/m) });
  });

  test('leaves boot and the framework out', async () => {
    const { profile } = await profileTest('cart_test.rb', MINITEST, '10', ['ruby']);
    const view = new ProfileView(profile);
    const file = profile.files.findIndex(({ path }) => path.endsWith('cart_test.rb'));
    const body = linesOf(view, file, 'own').find(({ line }) => line === 11);
    expect(profile.warnings).toEqual([]);
    // The rest is Ruby's caches for the calls around the body.
    expect(view.totals.objects! - body!.figures.objects!).toBeLessThan(30);
  });

  test.each([
    ['one line, with its `let`', 0, 100, 0],
    ['out of focus, failing, with `do` on a later line', 1, 200, 1],
  ])('records only the body of an RSpec example: %s', async (_, at, markers, status) => {
    const command = ['ruby', '-e', 'load Gem.bin_path("rspec-core", "rspec")'];
    const run = await profileTest('cart_spec.rb', RSPEC, (await findTests(RSPEC))[at].lines, command);
    expect(run).toMatchObject({ markers, status, stdout: expect.stringMatching(/^1 example,/m) });
  });

  test('says so when no test starts at the line', async () => {
    const run = await profileTest('cart_test.rb', MINITEST, '11', ['ruby']);
    expect(run).toMatchObject({ markers: 0, stderr: expect.stringMatching(/No test starts at .*cart_test\.rb:11/) });
  });
});

describe('running a test again', () => {
  test('tells tests apart by their groups, their code and their order, whatever the quotes', async () => {
    const spec = `describe Cart do
      context 'when empty' do
        it "is free" do end
        it { is_expected.to be_empty }
      end
      it('is free') {}
      it("is free") {}
    end`;
    expect((await findTests(spec)).map(({ fullName }) => fullName)).toEqual([
      'Cart > when empty > is free',
      'Cart > when empty > it { is_expected.to be_empty }',
      'Cart > is free (1 of 2)',
      'Cart > is free (2 of 2)',
    ]);
  });

  test('finds it by its name after it has moved, compares the two runs, and says when it is gone', async () => {
    const folder = scratch({ 'cart_test.rb': MINITEST });
    const program = path.join(folder, 'cart_test.rb');
    const [{ lines, fullName }] = await findTests(MINITEST);
    const env = { HEAPLINE_TEST_BODY: `${program}:${lines}`, HEAPLINE_TEST_NAME: fullName };
    const editor = await startEditor(folder);
    const launch = () => editor.launch({ program, paused: true, env });
    const first = await launch();

    writeFileSync(program, MINITEST.replace('  def test_total', `  def test_other = ${make(7)}\n$&`));
    expect(figureAt(await editor.saved(launch()), 'cart_test.rb', 12)).toBeGreaterThanOrEqual(100);
    const { baseline, profile } = await editor.request(StateRequest);
    expect(baseline?.path).toBe(first.path);
    expect(profile?.details).not.toContain('testBody');

    writeFileSync(program, MINITEST.replace('test_total', 'test_sum'));
    await expect(launch()).rejects.toThrow('no longer has the test CartTest > test_total');
  });
});

describe('the CodeLens', () => {
  const files = {
    'cart_test.rb': MINITEST.replaceAll('\n', '\r\n'),
    'probe.rb': `class Probe < Struct
  def test_connection = true
  def describe = it("x") { 1 }
end
RSpec.describe(Probe) { it "is pending" }
# def test_in_a_comment`,
  };

  test('stands on each test, with no profile open', async () => {
    const server = await startServer(scratch(files));
    const lenses = await server.codeLenses('cart_test.rb');
    expect(lenses.map(({ range }) => range.start.line + 1)).toEqual([10, 13, 21, 25]);
    expect(lenses[0].command).toEqual({
      title: 'Profile allocations',
      command: 'heapline.profileTest',
      arguments: [
        { uri: server.uri('cart_test.rb'), name: 'test_total', fullName: 'CartTest > test_total', lines: '10' },
      ],
    });
    expect(await server.codeLenses('probe.rb')).toEqual([]);
  });

  test.each([{ settings: { codeLens: { tests: false } } }, { decorations: false }])(
    'is absent with %j',
    async (options) => {
      const server = await startServer(scratch(files), options);
      expect(await server.codeLenses('cart_test.rb')).toEqual([]);
    },
  );
});
