// Needs gems.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Advice } from '../../../../server/analysis/advice/advice';
import { Advisor } from '../../../../server/analysis/advice/advisor';
import type { RuleId } from '../../../../server/analysis/advice/rules';
import { adviceRecord } from '../../../../server/analysis/advice/wording';
import { readProfile } from '../../../../server/model/profile/file';
import { query } from '../../../../server/model/query/query';
import { LocalProfile } from '../../../../server/model/source/local-profile';
import { heapline } from '../../../support/cli';
import { DEFAULT_RUBY, RUBIES, type Ruby } from '../../../support/rubies';
import { CORE_CASES, type Case } from './cases';
import { MODELS, RECORD_CASES } from './record-cases';
import { TRAP_CASES, TRAP_MODELS } from './trap-cases';

/** What each message of a rule says before its cost, and after it. */
const WORDS: Record<RuleId, [problem: RegExp, remedy: RegExp]> = {
  'n-plus-one': [/^N\+1: `.+ runs? [\d,]+ queries from \S+:\d+/, /`preload|[oO]ne (grouped )?query/],
  count: [/^This loads [\d,]+ \S+ records only to count them$/, /^`count` asks the database/],
  sum: [/^This loads [\d,]+ \S+ records only to add up `\w+`$/, /^`.*sum.*` asks the database/],
  exists: [/^This loads [\d,]+ \S+ records only to test for any$/, /^`(exists|empty)\?` asks the database/],
  pluck: [/^This builds a whole record for each row to read only `\w+`$/, /^`pluck\(:\w+\)` reads the one column/],
  batches: [/^This holds all [\d,]+ \S+ records at once$/, /^`find_each` holds 1,000 at a time/],
  lazy: [/^Every item goes through \d steps, and then `.+` drops the rest$/, /^`lazy` stops when it has enough/],
  find: [/^`\w+` tests every item and keeps every match/, /^`find` stops at the first/],
  'flat-map': [/^`\w+` builds an array that `flatten\(1\)` only copies$/, /^`flat_map` builds one/],
  'filter-map': [/^`\w+` builds an array that only `\w+` reads$/, /^`filter_map` does both in one pass/],
  constant: [/^The same (array|hash|range) is built each time$/, /^A constant is built once/],
  append: [/^`\+=` copies all of `@?\w+` into a new (string|array)/, /^`(<<|concat)` appends in place/],
  'cache-format': [/^`.+` formats (each item afresh|the same value on every pass)$/, /^(Keep the text|Format it once)/],
  'frozen-string': [/^(This literal makes|These literals make) a new string/, /^A frozen literal is made once/],
};
const MESSAGE =
  /^(.+): (?:up to |at least )?[\d.]+ \w?B · [\d.,]+\w? objects, <?[\d.]+% of all (?:bytes|objects)\. (.+)$/;

/** Runs all the programs in one process, each in a namespace of its own. */
async function profile(ruby: Ruby, folder: string, prelude: string, sources: string[]) {
  sources.forEach((source, at) => writeFileSync(path.join(folder, `${at}.rb`), source));
  const loads = sources.map((_, at) => `load "./${at}.rb", true\nprint "\\0"`);
  writeFileSync(path.join(folder, 'prelude.rb'), prelude);
  // What `-e` loads is a program, and so is work. From a file it would count as loading.
  const main = ['load "./prelude.rb"', ...loads].join('\n');
  const run = await heapline(['run', '-o', 'run.heapline', '--', ...ruby.command, '-e', main], {
    cwd: folder,
    env: ruby.env,
  });
  expect(run.status, run.stderr).toBe(0);

  const local = new LocalProfile(await readProfile(path.join(folder, 'run.heapline')), { folders: [folder] });
  const advisor = new Advisor(local, 0);
  const { rows } = query(local.view, { by: ['file'], charge: 'total', top: 0 });
  const results = [];
  for (const [at, source] of sources.entries()) {
    const file = local.fileAt(path.join(folder, `${at}.rb`));
    const [output, peak] = run.stdout.split('\0')[at].split('\x01');
    results.push({
      profile: local.profile,
      output,
      peak: Number(peak),
      figures: rows.find(({ frame }) => local.profile.frames[frame]?.file === file)?.figures ?? {},
      isHot: advisor.files.some((it) => it.file === file),
      ...(file === undefined ? { advice: [], withheld: [] } : await advisor.review(file, source)),
    });
  }
  return results;
}

function rewrite({ source, expected }: Case, advice: Advice | undefined): string {
  if (!expected) return 'nil';
  return (
    expected.byHand ?? TextDocument.applyEdits(TextDocument.create('', 'ruby', 1, source), advice?.fix?.edits ?? [])
  );
}

function describeRules(title: string, ruby: Ruby, prelude: string, ...tables: Record<string, Case[]>[]) {
  describe(title, () => {
    const cases = tables
      .flatMap((it) => Object.entries(it))
      .flatMap(([rule, list]) => list.map((it) => ({ rule, ...it })));
    let folder: string, rewritten: string[];
    let before: Awaited<ReturnType<typeof profile>>, after: typeof before;
    const adviceAt = (results: typeof before, at: number) =>
      results[at].advice.filter((it) => it.rule === cases[at].rule);

    beforeAll(async () => {
      folder = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
      before = await profile(
        ruby,
        folder,
        prelude,
        cases.map(({ source }) => source),
      );
      rewritten = cases.map((it, at) => rewrite(it, adviceAt(before, at)[0]));
      after = await profile(ruby, folder, prelude, rewritten);
    });
    afterAll(() => rmSync(folder, { recursive: true, force: true }));

    for (const [at, { rule, name, expected, withheld }] of cases.entries()) {
      if (!expected) {
        test(`${rule} is silent on ${name}`, () => {
          expect(before[at].isHot).toBe(true);
          expect(adviceAt(before, at)).toEqual([]);
          if (withheld)
            expect(before[at].withheld).toMatchObject([{ rule, reason: expect.stringContaining(withheld) }]);
        });
        continue;
      }
      test(`${rule} ${expected.breaks ? 'names its condition' : 'keeps the output and allocates less'}: ${name}`, () => {
        const [advice, ...others] = adviceAt(before, at);
        expect(advice).toBeDefined();
        expect(others).toEqual([]);
        const { condition, message } = adviceRecord(before[at].profile, advice);
        expect(condition).toEqual(expected.condition && expect.stringContaining(expected.condition));
        expect(MESSAGE.exec(message)?.slice(1), message).toEqual(
          WORDS[advice.rule].map((it) => expect.stringMatching(it)),
        );
        expect(/ Only if (.+?)\.($| There is no)/.exec(message)?.[1]).toBe(condition);
        expect(message.includes('There is no quick fix, as ')).toBe(!advice.fix);
        if (expected.says) expect(message).toContain(expected.says);
        if (expected.fixed) expect(rewritten[at]).toContain(expected.fixed);
        else expect(advice.fix).toBeUndefined();

        expect(before[at].output).not.toBe('');
        if (expected.breaks) return expect(after[at].output).not.toBe(before[at].output);
        expect(after[at].output).toBe(before[at].output);
        if (expected.peakOnly) expect(after[at].peak).toBeLessThan(before[at].peak / 2);
        else expect(after[at].figures.bytes).toBeLessThan(before[at].figures.bytes!);
        if (!expected.bytesOnly && !expected.peakOnly)
          expect(after[at].figures.objects).toBeLessThan(before[at].figures.objects!);
        const saved = before[at].figures.bytes! - after[at].figures.bytes!;
        // The stated cost is about what the fix saves.
        if (!expected.peakOnly) expect(advice.bytes).toBeLessThan(saved * (advice.bound === 'lower' ? 1.05 : 1.6));
        expect(adviceAt(after, at)).toEqual([]);
      });
    }
  });
}

// One run for each version, under YJIT where it has one: that is where core methods change their frames.
for (const ruby of RUBIES.filter(
  (it, at) => it === DEFAULT_RUBY || (it.version !== DEFAULT_RUBY.version && it.version !== RUBIES[at + 1]?.version),
)) {
  describeRules(`Ruby ${ruby.name}`, ruby, '', CORE_CASES);
}
describeRules('Active Record', DEFAULT_RUBY, MODELS + TRAP_MODELS, RECORD_CASES, TRAP_CASES);
