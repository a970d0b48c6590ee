import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { writeProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import { heapline, type RunOptions } from '../../../support/cli';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const APP = `require_relative "vendor/factory"
Point = Struct.new(:x)
def build = Factory.make(Point)
2000.times { build }
KEPT = Array.new(500) { Point.new }
`;

const FACTORY = 'module Factory\n  def self.make(klass) = klass.new\nend\n';

async function output(cwd: string, args: string[], options?: RunOptions): Promise<string> {
  const { status, stdout, stderr } = await heapline(args, { cwd, env: { FORCE_COLOR: undefined }, ...options });
  expect(status, stderr).toBe(0);
  return stdout;
}

async function savedApp(): Promise<string> {
  const dir = scratch({ 'app.rb': APP, 'vendor/factory.rb': FACTORY });
  const points = (objects: number) => ({ class: 'Point', objects, bytes: objects * 40 });
  const profile = profileOf(dir, [
    {
      at: 'app.rb:4 > Integer#times > app.rb:4 block in <main> > app.rb:3 Object#build > vendor/factory.rb:2 Factory.make',
      ...points(2000),
    },
    { at: 'app.rb:5 > Array.new > app.rb:5 block in <main>', ...points(500), retainedObjects: 500 },
    { at: 'app.rb:2 > Struct.new', class: 'Class', objects: 2, bytes: 1200, retainedObjects: 2 },
  ]);
  await writeProfile(`${dir}/profile.heapline`, profile);
  return dir;
}

async function saved(profile: Profile): Promise<string> {
  const dir = scratch();
  await writeProfile(`${dir}/p`, profile);
  return dir;
}

describe('on a small program', () => {
  test('report charges, filters and sorts', async () => {
    const dir = await savedApp();
    const points = async (...flags: string[]) => {
      const args = ['report', 'profile.heapline', '--where', 'class=Point', '--format', 'json', ...flags];
      const { rows } = JSON.parse(await output(dir, args));
      return rows.map(({ file, line, objects }: Record<string, unknown>) => `${file}:${line} ${objects}`);
    };
    expect(await points()).toEqual(['app.rb:3 2000', 'app.rb:5 500']);
    expect(await points('--charge', 'self')).toEqual(['vendor/factory.rb:2 2000', 'app.rb:5 500']);
    expect(await points('--own-include', 'vendor', '--top', '1')).toEqual(['vendor/factory.rb:2 2000']);
    expect(await points('--sort', 'retainedObjects', '--top', '1')).toEqual(['app.rb:5 500']);
    expect((await points('--charge', 'total')).sort()).toEqual([
      'app.rb:3 2000',
      'app.rb:4 2000',
      'app.rb:5 500',
      'vendor/factory.rb:2 2000',
    ]);
    expect(await output(dir, ['report', 'profile.heapline', '--format', 'html'])).toMatch(
      /^<!doctype html>.*<title>ruby app\.rb/s,
    );
  });

  test('the summary explains a run that was never resumed', async () => {
    const { stderr } = await heapline(['run', '--paused', '--', 'ruby', '-e', '[]'], { cwd: scratch() });
    expect(stderr).toContain('The run started paused, and recorded nothing.');
  });

  test('annotate follows edits, and works in another checkout', async () => {
    const dir = await savedApp();
    writeFileSync(`${dir}/app.rb`, `# A new first line\n${APP.replace('500', '5')}`);
    const listing = await output(dir, ['annotate', 'app.rb']);
    expect(listing).toMatch(/ kB +2,0\d\d .* 4 {2}def build/);
    expect(listing).toMatch(/^ *stale +6 {2}KEPT/m);

    const elsewhere = scratch({
      'app.rb': `\ufeff${APP.replaceAll('\n', '\r\n')}`,
      p: readFileSync(`${dir}/profile.heapline`),
    });
    rmSync(dir, { recursive: true });
    expect(await output(elsewhere, ['annotate', 'p'])).toMatch(/ kB +50\d .* 5 {2}KEPT/);
    const lost = await heapline(['annotate', `${elsewhere}/p`], { cwd: scratch() });
    expect(lost.stderr).toContain('Cannot find the source of app.rb');
  });
});

test('every format says that a profile is incomplete and an estimate, and invents no metric', async () => {
  const warnings = [{ code: 'killed', message: 'It was killed.', incomplete: true }];
  const dir = await saved(
    profileOf('/app', [{ at: 'a.js:3 load', bytes: 4000 }], {
      precision: 'estimate',
      granularity: 'function',
      warnings,
    }),
  );
  const report = (format: string) => output(dir, ['report', 'p', '--format', format]);
  expect(await report('text')).toBe(`Total: ~4 kB (estimate, incomplete)

Bytes  Share  Function at
~4 kB   100%  a.js:3

Figures are estimates, scaled up from samples. Each is for a whole function, and stands on its first line.
Incomplete: It was killed.
`);
  expect(await report('markdown')).toMatch(
    /\| \\~4 kB \| 100% \| `a\.js:3` \|\n\nFigures are estimates.*Incomplete: It was killed/s,
  );
  expect(await report('csv')).toBe(
    'file,line,own,method,bytes,complete,precision,granularity\na.js,3,true,load,4000,false,estimate,function\n',
  );
  const json = JSON.parse(await report('json'));
  expect(json).toMatchObject({ complete: false, precision: 'estimate', warnings: ['It was killed.'] });
  expect(json.totals).toEqual({ bytes: 4000 });
});

test('malloc figures stand beside bytes and are never added to them', async () => {
  const dir = await saved(
    profileOf('/app', [
      { at: 'a.rb:1', bytes: 1000 },
      { at: 'a.rb:1', class: '(malloc)', mallocBytes: 5000, mallocFrees: 2, mallocLifespanSum: 3 },
      { at: '/usr/lib/libz.so:0 deflate', class: '(malloc)', mallocBytes: 7000 },
    ]),
  );
  expect(await output(dir, ['report', 'p', '--sort', 'mallocBytes', '--fields', 'all']))
    .toBe(`Total: 1 kB · 12 kB malloc

Bytes  malloc  Share  Frees  Mean life  Line
  0 B    7 kB    58%      0          –  libz.so deflate
 1 kB    5 kB    42%      2    1.5 GCs  a.rb:1
`);
});

test('names stay text in every format', async () => {
  const name = '=cmd|`x` [a](command:b)\x1b[2J\u202e\n"';
  const dir = await saved(profileOf('/app', [{ at: 'a.rb:1', class: name, objects: 1 }]));
  const report = (format: string) => output(dir, ['report', 'p', '--by', 'class', '--format', format]);
  const shown = ' [a](command:b)\\x1b[2J\\u202e\\x0a"';
  expect(await report('text')).toContain(`=cmd|\`x\`${shown}\n`);
  expect(await report('markdown')).toContain(`| \`\` =cmd\\|\`x\`${shown} \`\` |\n`);
  expect(await report('csv')).toContain(`\n"'=cmd|\`x\`${shown}"",1,`);
  const json = await report('json');
  expect([JSON.parse(json).rows[0].class, json.includes('\u202e')]).toEqual([name, false]);
});

test('wide characters line up', async () => {
  const dir = await saved(
    profileOf('/app', [
      { at: 'a.rb:1', class: '注文明細', objects: 2 },
      { at: 'a.rb:2', objects: 1 },
    ]),
  );
  expect(await output(dir, ['report', 'p', '--by', 'class,line'])).toMatch(/注文明細 {2}a\.rb:1\n.*String {4}a\.rb:2/);
});

test('colour is off in a pipe unless forced, and NO_COLOR wins', async () => {
  const dir = await saved(profileOf('/app', [{ at: 'a.rb:1', objects: 1 }]));
  const isColored = async (FORCE_COLOR?: string, NO_COLOR?: string) =>
    (await output(dir, ['report', 'p'], { env: { FORCE_COLOR, NO_COLOR } })).includes('\x1b[');
  expect([await isColored(), await isColored('1'), await isColored('1', '1')]).toEqual([false, true, false]);
});

test.each([
  ['--by lines', 'Choose from line, file, gem, class, method, process, unit, phase, format, field.'],
  ['--top -1', 'Expected a whole number'],
  ['--where String', 'Write KEY=VALUE'],
  ['--where line=a.rb', 'Write FILE:LINE'],
  [
    '--sort mallocBytes',
    'The profile did not measure mallocBytes.\nUse one of bytes, objects, or record with --malloc.',
  ],
  ['--root nowhere', 'The root nowhere is not a folder.'],
])('report %s is refused with a remedy', async (flags, message) => {
  const { status, stderr } = await heapline([
    'report',
    'test/fixtures/profiles/version-1.heapline',
    ...flags.split(' '),
  ]);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});

test('the manual has every option of its commands, and their help has examples', async () => {
  const manual = ['cli', 'ci'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join();
  for (const command of ['report', 'annotate', 'verify', 'diff', 'check', 'merge']) {
    const help = await output('.', [command, '--help']);
    expect(help).toMatch(new RegExp(`Examples:\n.*\n  heapline ${command} `));
    for (const [, option] of help.matchAll(/^ {2}(?:-o, )?(--[\w-]+)/gm)) expect(manual).toContain(`\`${option}`);
  }
});
