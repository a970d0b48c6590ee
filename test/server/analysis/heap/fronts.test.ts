import { readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { CodeActionRequest, CodeActionTriggerKind } from 'vscode-languageserver-protocol';
import type { HeapSection } from '../../../../server/analysis/heap/section';
import { leaksOf } from '../../../../server/analysis/leaks/leak';
import { readProfile, writeProfile } from '../../../../server/model/profile/file';
import { CensusRequest, RetentionRequest } from '../../../../server/protocol/heap';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';
import { CACHE, dumpsOf, lineOf, record } from './programs';

const ITEMS = 'Cache::ENTRIES → Hash → Entry → @items → Array';
const ITEMS_LINE = lineOf(CACHE, 'items');

async function answer(cwd: string, ...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await heapline(['heap', ...args], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

async function refusal(cwd: string, ...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await heapline(['heap', ...args], { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  return stderr;
}

test('a merged profile keeps the snapshots and leaks of its parts, under the first root', async () => {
  const [other, cached] = await Promise.all([record('OTHER = Array.new(9) { Object.new }'), record(CACHE)]);
  const place = { file: path.join(cached.profile.run.root, 'app.rb'), line: 1, label: 'app.rb:1', method: '' };
  const leak = { place, classes: [], isSpread: false, pids: [1], gainedObjects: 1, objectsPerSecond: 1 };
  const leaks = [{ ...leak, callPaths: [{ liveObjects: 1, places: [place] }], hottestFrames: [] }];
  const { cwd } = other;
  await writeProfile(path.join(cwd, 'cached'), {
    ...cached.profile,
    sections: { ...cached.profile.sections, leaks, later: 1 },
  });
  const { stderr } = await heapline(['merge', '-o', 'both', 'app.heapline', 'cached'], { cwd });

  expect(stderr).toContain('cannot merge the sections later');
  expect(await answer(cwd, 'why', 'both', `app.rb:${ITEMS_LINE}`)).toContain(`\n${ITEMS}\n  2,000 objects (`);
  const ofOther = `process=${other.profile.processes[0].pid}`;
  expect(await answer(cwd, 'why', 'both', 'Object', '--where', ofOther)).toContain(
    'OTHER → Array → Object\n  9 objects',
  );
  const moved = { file: path.join(other.profile.run.root, 'app.rb') };
  expect(leaksOf(await readProfile(path.join(cwd, 'both')))).toMatchObject([
    { place: moved, callPaths: [{ places: [moved] }] },
  ]);
});

test('the CLI answers from a saved profile alone', async () => {
  const recorded = await record(`${CACHE}ODD = [eval("-> {}", nil, "\\e[31m.rb"), eval("-> {}", nil, "\\u009b.rb")]`);
  const cwd = scratch();
  renameSync(path.join(recorded.cwd, 'app.heapline'), path.join(cwd, 'moved'));
  rmSync(recorded.cwd, { recursive: true });

  const byLine = await answer(cwd, 'why', 'moved', `app.rb:${ITEMS_LINE}`);
  expect(byLine).toContain(`\n${ITEMS}\n  2,000 objects (`);
  expect(byLine).toContain(' on this and 1 more path through the same collection');
  expect(byLine).toMatch(/ kB is held through Cache::ENTRIES → Hash\n/);
  expect(JSON.parse(await answer(cwd, 'why', 'moved', 'Entry', '--format', 'json'))).toMatchObject({
    complete: true,
    totals: { objects: 500, bytes: 20_000 },
    paths: [{ root: 'Cache::ENTRIES', steps: [{ name: 'Hash', objects: 1 }, { name: 'Entry' }], objects: 500 }],
  });
  expect(await answer(cwd, 'why', 'moved')).toMatch(/^The largest holders: .*\n\nCache::ENTRIES → Hash\n/);
  expect(await answer(cwd, 'why', 'moved', `app.rb:${lineOf(CACHE, 'fill')}`, 'Entry')).toContain('on their stack');
  expect(await answer(cwd, 'why', 'moved', 'Encoding')).toContain('allocated while nothing was recorded');
  expect(await answer(cwd, 'why', 'moved', 'other.rb:1')).toContain('The profile has no file other.rb.');
  expect(await answer(cwd, 'why', 'moved', 'Proc')).toContain('closure at \\x1b[31m.rb:1');
  expect(await answer(cwd, 'why', 'moved', 'Proc', '--format', 'json', '--top', '0')).toContain('at \\u009b.rb:1');

  expect(await answer(cwd, 'census', 'moved')).toMatch(
    /symbols.*By class.* 500 {2}Entry\n.*T_STRING.* iseq\n.* encoding\n/s,
  );
  expect(await refusal(cwd, 'census', 'moved', '--strings')).toContain('--heap-strings');
  expect(await refusal(cwd, 'census', 'moved', '--process', '0')).toContain('no heap snapshot of that process');
  expect(await refusal(cwd, 'import', 'moved', '-o', 'again')).toContain('is not a heap dump');

  const { profile } = recorded;
  await writeProfile(path.join(cwd, 'bare'), { ...profile, sections: {} });
  expect(await refusal(cwd, 'why', 'bare')).toContain('heapline run --heap');
  (profile.sections.heap as HeapSection).snapshots[0].steps.parent[0] = 0;
  await writeProfile(path.join(cwd, 'damaged'), profile);
  expect(await refusal(cwd, 'why', 'damaged')).toContain('heap snapshot is corrupt');
});

test('the CLI diffs and imports dumps', async () => {
  const source = `${CACHE}TWINS = Array.new(900) { %w[twin s].join }
dump "1.json"
Cache.fill(500...700)
dump "2.json"`;
  const cwd = await dumpsOf(source);
  const diff = await answer(cwd, 'diff', '1.json', '2.json', '-o', 'new.heapline');
  expect(diff).toMatch(/^New: .*objects that are in 2\.json but not in 1\.json/s);
  expect(diff).toMatch(new RegExp(` 200  Entry +app.rb:${lineOf(CACHE, 'entries')}\n`));
  expect(diff).toContain('\nCache → (constant or variable) → Hash → Entry\n  200 objects');
  expect(await answer(cwd, 'why', 'new.heapline', 'Entry')).toContain('200 objects');
  const { rows } = JSON.parse(await answer(cwd, 'diff', '1.json', '2.json', '--format', 'json'));
  expect(rows[0]).toMatchObject({ file: 'app.rb', line: ITEMS_LINE, class: 'String', retainedObjects: 600 });

  expect(await answer(cwd, 'census', '1.json')).not.toContain('twins');
  await answer(cwd, 'import', '1.json', '-o', 'one.heapline', '--strings');
  expect(await answer(cwd, 'census', 'one.heapline')).toContain(' 900  "twins"\n');
  const dump = readFileSync(path.join(cwd, '1.json'), 'utf8');
  expect(await refusal(cwd, 'import', '1.json', '-o', './1.json')).toContain('would replace the dump');
  expect(readFileSync(path.join(cwd, '1.json'), 'utf8')).toBe(dump);
});

test('the language server answers for a line that has moved', async () => {
  const { cwd, profile } = await record(CACHE);
  const server = await startServer(cwd);
  await server.show('app.heapline');
  await server.edit('app.rb', `# A new first line\n${CACHE}`);
  const position = { uri: server.uri('app.rb'), line: ITEMS_LINE };

  const page = await server.request(RetentionRequest, { position });
  expect(page).toMatchObject({ title: `What retains objects from app.rb:${ITEMS_LINE}`, position });
  expect(page.paths.map((found) => found.path)).toEqual([ITEMS]);
  expect(await server.request(RetentionRequest, { subject: page.subject })).toEqual(page);
  await expect(server.request(RetentionRequest, { position: { ...position, line: 0 } })).rejects.toThrow('line is new');
  expect(await server.hover('app.rb', ITEMS_LINE)).toContain(`**Retained through** \`${ITEMS}\``);

  const actions = async (line: number, triggerKind: CodeActionTriggerKind) => {
    const at = { line, character: 0 };
    const params = { range: { start: at, end: at }, context: { diagnostics: [], triggerKind } };
    const found = await server.request(CodeActionRequest.type, { textDocument: { uri: position.uri }, ...params });
    return found!.map(({ title }) => title);
  };
  expect(await actions(ITEMS_LINE, CodeActionTriggerKind.Invoked)).toContain('Why is this retained?');
  expect(await actions(ITEMS_LINE, CodeActionTriggerKind.Automatic)).not.toContain('Why is this retained?');
  expect(await actions(0, CodeActionTriggerKind.Invoked)).toEqual([]);

  const { tables } = await server.request(CensusRequest, { top: 0 });
  expect(tables[0].rows).toContainEqual(['20 kB', expect.any(String), '500', 'Entry']);
  await server.show({ ...profile, sections: {} });
  expect(await server.request(CensusRequest, { top: 0 })).toMatchObject({
    summary: 'This profile has no heap snapshot.',
    tables: [],
  });
});
