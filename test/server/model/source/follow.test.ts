import { utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Fingerprinter } from '../../../../server/model/source/fingerprint';
import { LineMap } from '../../../../server/model/source/follow';
import { exactPart, lineHashes } from '../../../../server/model/source/line-hash';
import { profileRuby } from '../../../support/profile-ruby';
import { profileOf } from '../../../support/profiles';
import { seededRandom } from '../../../support/random';
import { scratch } from '../../../support/scratch';

const mapOf = (before: string[], after: string[]) =>
  new LineMap(lineHashes(before.join('\n')), lineHashes(after.join('\n')));

/** Where each line went: its number, with `~` if stale, or `-` if deleted. Lines are joined by `|`. */
function fates(before: string, after: string): string {
  const lines = mapOf(before.split('|'), after.split('|'));
  const found = before.split('|').map((_, index) => lines.follow(index + 1));
  return found.map((now) => (now ? `${now.line}${now.stale ? '~' : ''}` : '-')).join(' ');
}

test.each([
  ['an insertion', 'a|b|c', 'a|new|b|c', '1 3 4'],
  ['a deletion', 'a|b|c', 'a|c', '1 - 2'],
  ['an edit', 'a|b|c', 'a|b2|c', '1 2~ 3'],
  ['re-indenting', 'a|b', 'if x|  a|\tb \r|end', '2 3'],
  [
    'two methods with one body swapping places',
    'def a|work|end|def b|work|end',
    'def b|work|end|def a|work|end',
    '4 5 6 1 2 3',
  ],
  ['the first of two methods with one body going', 'def a|work|end|def b|work|end', 'def b|work|end', '- - - 1 2 3'],
  ['one of two equal lines going', 'a|work|work|b', 'a|work|b', '1 2~ - 3'],
  ['a comment above an edit', 'a|tags.map(&:name)|b', 'a|# faster|tags.pluck(:name)|b', '1 3~ 4'],
  [
    'new code above an edit',
    'a|names = post.tags.map(&:name)|b',
    'a|return [] if draft?|names = post.tags.pluck(:name)|b',
    '1 3~ 4',
  ],
  ['an emptied file', 'a|b', '', '- -'],
])('follows %s', (_, before, after, expected) => {
  expect(fates(before, after)).toBe(expected);
});

test('lines that were rewritten as one all lead to it', () => {
  const lines = mapOf(
    ['a', 'rows.select(&:ok?)', '.map(&:name)', 'b'],
    ['a', 'rows.filter_map { _1.name if _1.ok? }', 'b'],
  );
  expect([2, 3].map((line) => lines.successor(line))).toEqual([2, 2]);
});

test('follows hashes that have only their exact part', () => {
  const lines = new LineMap(lineHashes('a\nb\nc').map(exactPart), lineHashes('new\na\nb2\nc'));
  expect([1, 2, 3].map((line) => lines.follow(line))).toEqual([
    { line: 2, stale: false },
    { line: 3, stale: true },
    { line: 4, stale: false },
  ]);
});

test('after random edits no figure lands on another line, and none that is untouched is lost', () => {
  const random = seededRandom(7);
  for (let round = 0; round < 200; round++) {
    const before = Array.from(
      { length: 40 },
      (_, index) => ['', 'end', `call(${index})`, `other(${index})`][random(4)]!,
    );
    const after = [...before];
    for (let edit = 0; edit < 5; edit++)
      after.splice(random(after.length), random(3), ...Array(random(3)).fill(`new(${edit})`));
    const lines = mapOf(before, after);
    before.forEach((text, index) => {
      const now = lines.follow(index + 1);
      if (now && !now.stale) expect(after[now.line - 1]).toBe(text);
      if (text.includes('(') && after.includes(text))
        expect(now).toEqual({ line: after.indexOf(text) + 1, stale: false });
    });
  }
});

describe('fingerprints', () => {
  function setUp(modifiedSecondsAgo: number) {
    const profile = profileOf(scratch(), [{ at: 'app.rb:1', objects: 1 }]);
    const { path } = profile.files[0]!;
    writeFileSync(path, 'a\nb\nc\n');
    utimesSync(path, new Date(), new Date(Date.now() - modifiedSecondsAgo * 1000));
    return { profile, path, fingerprinter: new Fingerprinter(Date.now() - 60_000) };
  }

  test('keep the text first seen, and doubt the lines from a later edit on', () => {
    const { profile, path, fingerprinter } = setUp(120);
    expect(fingerprinter.apply(profile).files[0]!.unsureFromLine).toBeUndefined();
    writeFileSync(path, 'a\nnew\nb\nc\n');
    expect(fingerprinter.apply(profile).files[0]).toMatchObject({
      lineHashes: lineHashes('a\nb\nc\n'),
      unsureFromLine: 2,
    });
  });

  test("bring the code that follows a template's text to its last line", async () => {
    const program = `require "erb"
template = ERB.new(File.read("page.erb"))
eval("#{template.src}\\nArray.new(50) { Object.new }", binding, File.expand_path("page.erb"), 0)
`;
    const run = await profileRuby(program, { files: { 'page.erb': '<p>\n<%= Object.new.class %>\n</p>\n' } });
    expect([1, 2, 3].map((line) => run.figures('Object', line, 'page.erb').objects)).toEqual([0, 1, 50]);
  });

  test('doubt the whole of a file that changed before it was first seen', () => {
    const { profile, fingerprinter } = setUp(30);
    expect(fingerprinter.apply(profile).files[0]!.unsureFromLine).toBe(1);
  });
});
