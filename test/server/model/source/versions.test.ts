import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { lineHashes } from '../../../../server/model/source/line-hash';
import { evaluate, reportOf } from '../../../native/api/programs';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { profileRuby } from '../../../support/profile-ruby';
import { RUBIES } from '../../../support/rubies';

const FIRST = 'def fill(n)\n  n.times { Item.new }\nend\ndef tidy(n)\n  n.times { Item.new; :old }\nend\n';
const SECOND = `# two new\n# first lines\n${FIRST.replace(':old', ':new')}`;

const SETUP = `Item = Class.new
FIRST, SECOND = ${JSON.stringify([FIRST, SECOND]).replaceAll('#', '\\#')}
def reload(text) = (File.write("lib.rb", text); load "./lib.rb")
$VERBOSE = nil`;
const TWICE = 'reload(FIRST); fill(1000); tidy(10); reload(SECOND); fill(2000); tidy(20)';

/** The Items of each line of a file, as `heapline report` has them. An edited line's are under `null`. */
async function items(dir: string, file = 'lib.rb', profile = 'run.heapline') {
  const { rows } = await reportOf(dir, profile, '--where', 'class=Item');
  const mine: { line: number; objects: number }[] = rows.filter((row: { file: string }) => row.file === file);
  return Object.fromEntries(mine.map(({ line, objects }) => [line, objects]));
}

describe.each(RUBIES)('on Ruby $name', (ruby) => {
  test('each piece of code counts in the text that it was compiled from', async () => {
    const { dir, profile } = await profileRuby(
      `${SETUP}
      reload(FIRST); fill(1000)
      old_tidy = method(:tidy)
      GC.verify_compaction_references(toward: :empty) if GC.respond_to?(:verify_compaction_references)
      reload(SECOND); fill(2000)
      File.write("lib.rb", "# never loaded\\n" + SECOND)
      old_tidy.call(10)
      Process.wait(fork { tidy(20); fill(400) })
      File.write("lib.rb", SECOND)`,
      { ruby },
    );
    expect(await items(dir)).toEqual({ 4: 3400, 7: 20, null: 10 });
    const file = profile.files.find((it) => it.path.endsWith('lib.rb'));
    expect(file?.versions).toEqual([lineHashes(FIRST), lineHashes(SECOND)]);
  });
});

test("annotate, reports and the editor follow each version to today's text", async () => {
  const { dir } = await profileRuby(`${SETUP}\n${TWICE}`);
  const print = async (...args: string[]) => (await heapline(args, { cwd: dir })).stdout;
  const listing = await print('annotate', 'run.heapline', 'lib.rb');
  expect(listing).toMatch(/ 3,00\d .* 4 +n\.times \{ Item\.new \}/);
  expect(listing).not.toMatch(/stale|^ *\d.* \d +# /m);
  expect(await print('report', 'run.heapline')).toContain('lib.rb Object#tidy (since edited)');

  const server = await startServer(dir);
  await server.show('run.heapline');
  await server.edit('lib.rb', `\n${SECOND}`);
  await expect
    .poll(() => server.annotations('lib.rb'))
    .toContainEqual(expect.objectContaining({ line: 4, text: expect.stringMatching(/3,00\d objects/) }));

  const itemsIn = (text: string) => (writeFileSync(path.join(dir, 'lib.rb'), text), items(dir));
  expect(await itemsIn(`\n\n\n${SECOND}`)).toEqual({ 7: 3000, 10: 20, null: 10 });
  // The edit is undone, so the first version's line is back.
  expect(await itemsIn(FIRST)).toEqual({ 2: 3000, 5: 10, null: 20 });
  await itemsIn(SECOND.replace('Item.new }', 'Item.allocate }'));
  expect(await print('annotate', 'run.heapline', 'lib.rb')).toMatch(/stale +4 +n\.times/);
});

test('an edit of the same size in the same instant is seen, and a text that comes back is one version', async () => {
  const { dir, profile } = await profileRuby(`${SETUP}
    one, other = "Item.new\\n\\n", "\\nItem.new\\n"
    50.times { reload(one); reload(other) }
    reload(one)`);
  expect(await items(dir)).toEqual({ 1: 101 });
  expect(profile.files.find((it) => it.path.endsWith('lib.rb'))?.versions).toHaveLength(2);
});

test('a template that is compiled again follows its edits too', async () => {
  const { dir } = await profileRuby(`${SETUP}
    require "erb"
    def compile(text) = (File.write("page.erb", text); ERB.new(text).def_method(Object, "render(n)", "page.erb"))
    body = "<h1>\\n<% n.times { Item.new } %>\\n"
    compile(body); render(100)
    compile("<header>\\n<nav>\\n" + body); render(200)`);
  expect(await items(dir, 'page.erb')).toEqual({ 4: 300 });
});

test('a profile that the gem saves keeps the versions', async () => {
  const { dir } = await evaluate(`${SETUP}\nHeapline.report { ${TWICE} }.save("gem.heapline")`);
  expect(await items(dir, 'lib.rb', 'gem.heapline')).toEqual({ 4: 3000, 7: 20, null: 10 });
});

test('code that was loaded while nothing was recorded is not placed in a text that came later', async () => {
  const { dir } = await profileRuby(
    `${SETUP}
    sleep 0.02 # A file's time of change is a few milliseconds coarse, and must come after the start of tracking.
    reload(FIRST); old_fill = method(:fill)
    Heapline.start
    reload(SECOND); fill(2000); old_fill.call(1000)`,
    { flags: ['--paused'] },
  );
  expect(await items(dir)).toEqual({ 4: 2000, null: 1000 });
});
