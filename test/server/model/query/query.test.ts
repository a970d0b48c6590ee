import { describe, expect, test } from 'vitest';
import { keyLabel } from '../../../../server/analysis/wording/labels';
import { CHARGES, type Charge, type Key } from '../../../../server/model/profile/vocabulary';
import { parseCondition } from '../../../../server/model/query/filter';
import { rangesOf } from '../../../../server/model/query/lines';
import { nearMatches } from '../../../../server/model/query/near-matches';
import { query, queryTotals } from '../../../../server/model/query/query';
import { ProfileView } from '../../../../server/model/query/view';
import { profileOf, type Allocation } from '../../../support/profiles';
import { seededRandom } from '../../../support/random';

const GEM = '/gems/orm-1.0/lib/orm.rb';

const view = new ProfileView(
  profileOf('/app', [
    {
      at: `main.rb:1 > user.rb:5 User#tags > Array#map > ${GEM}:9 Orm#load > <internal:kernel:3 Kernel#tap`,
      objects: 100,
    },
    {
      at: 'main.rb:1 > user.rb:6 User#tags > Array#each > user.rb:7 block in User#tags',
      objects: 20,
      class: 'Hash',
      pid: 2,
    },
    { at: 'main.rb:2 > tree.rb:3 Tree#walk > tree.rb:3 Tree#walk > tree.rb:3 Tree#walk', objects: 8 },
    { at: `${GEM}:20 Orm#reap`, objects: 4 },
    { at: 'libz.so:0 deflate', objects: 2 },
    { at: '', objects: 1 },
  ]),
);

function objectsBy(by: Key[], charge: Charge, where: string[] = [], of = view) {
  const { rows } = query(of, { by, charge, where: where.map(parseCondition) });
  return Object.fromEntries(
    rows.map((row) => [by.map((key) => keyLabel(of, row, key)).join(' '), row.figures.objects]),
  );
}

describe('charges', () => {
  const rest = { 'user.rb:7': 20, 'tree.rb:3': 8, 'orm-1.0/lib/orm.rb:20': 4, 'libz.so deflate': 2, '(no frame)': 1 };

  test('own goes to the innermost own line, and is self where there is none', () => {
    expect(objectsBy(['line'], 'own')).toEqual({ 'user.rb:5': 100, ...rest });
  });

  test('self skips C and internal frames', () => {
    expect(objectsBy(['line'], 'self')).toEqual({ 'orm-1.0/lib/orm.rb:9': 100, ...rest });
  });

  test('total goes to every line once, recursion included', () => {
    const callers = { 'main.rb:1': 120, 'main.rb:2': 8, 'user.rb:5': 100, 'user.rb:6': 20 };
    expect(objectsBy(['line'], 'total')).toEqual({ ...callers, 'orm-1.0/lib/orm.rb:9': 100, ...rest });
  });

  test('total counts a method once for itself and its blocks, and counts C methods', () => {
    expect(objectsBy(['method'], 'total')).toMatchObject({ 'User#tags': 120, 'Tree#walk': 8, 'Array#map': 100 });
  });

  test('total counts a range of lines once for a stack that passes through it twice', () => {
    const file = view.profile.files.findIndex(({ path }) => path === '/app/user.rb');
    const ranges = [
      { firstLine: 1, lastLine: 9, depth: 0 },
      { firstLine: 6, lastLine: 7, depth: 1 },
    ];
    expect(rangesOf(view, file, ranges, 'total')).toEqual([{ objects: 120 }, { objects: 20 }]);
  });
});

test('keys combine', () => {
  expect(objectsBy(['gem'], 'self')).toEqual({ orm: 104, '(own code)': 28, '(native)': 2, '(other)': 1 });
  expect(objectsBy(['process', 'class'], 'total')).toEqual({
    'worker 1 (pid 1) String': 115,
    'worker 2 (pid 2) Hash': 20,
  });
});

test.each([
  [['class=Hash'], 'own', 20],
  [['class=Hash', 'class=Str*'], 'own', 135],
  [['class=Has'], 'own', 0],
  [['class=String', 'file=user.rb'], 'own', 100],
  [['file=/app/user.rb'], 'total', 120],
  [['file=lib/orm.rb'], 'self', 104],
  [['file=/gems'], 'self', 104],
  [['file=t*.rb'], 'own', 8],
  [['line=user.rb:6-7'], 'total', 20],
  [['line=main.rb:1'], 'own', 0],
  [['method=User#*'], 'own', 120],
  [['gem=orm'], 'own', 4],
  [['process=2'], 'own', 20],
] as const)('%j under %s leaves %i objects', (where, charge, objects) => {
  expect(queryTotals(view, { charge, where: where.map(parseCondition) })).toEqual({ objects });
});

test('own code can be widened and narrowed', () => {
  const names = [
    'app/a.rb',
    'vendor/b.rb',
    'ui/node_modules/c.js',
    'spec/d.rb',
    '../sibling/e.rb',
    GEM,
    '/application/f.rb',
  ];
  const profile = profileOf(
    '/app',
    names.map((name) => ({ at: `${name}:1`, objects: 1 })),
  );
  const own = (ownCode: object) => names.filter((_, file) => new ProfileView(profile, { ownCode }).isOwn(file));
  expect(own({})).toEqual(['app/a.rb', 'spec/d.rb']);
  expect(own({ include: ['vendor/', '../sibling', '**/orm-*/**', 'spec'], exclude: ['spec'] })).toEqual([
    'app/a.rb',
    'vendor/b.rb',
    '../sibling/e.rb',
    GEM,
  ]);
});

test('a mean ranks by its quotient, and a maximum is not summed', () => {
  const aged = new ProfileView(
    profileOf('/app', [
      { at: 'a.rb:1', objects: 100, ageSum: 100, ageMax: 9 },
      { at: 'a.rb:1', objects: 100, ageSum: 100, ageMax: 4, class: 'Array' },
      { at: 'a.rb:2', objects: 2, ageSum: 10, ageMax: 5 },
    ]),
  );
  const { rows } = query(aged, { by: ['line'], charge: 'total', sort: 'ageMean' });
  expect(rows.map(({ figures }) => figures.ageMax)).toEqual([5, 9]);
});

test.each([1, 2, 3, 4, 5])('agrees with a walk of every stack (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const frame = () =>
    [`a.rb:${1 + random(3)}`, `b.rb:${1 + random(3)}`, `/lib/c.rb:${1 + random(3)}`, 'Array#each'][random(4)]!;
  const stacks = [['a.rb:1']];
  for (let count = 0; count < 400; count++) stacks.push([...stacks[random(stacks.length)]!, frame()]);
  const allocations: Allocation[] = stacks.map(() => ({
    at: stacks[random(stacks.length)]!.join(' > '),
    class: `Class${random(4)}`,
    objects: 1 + random(50),
  }));
  const randomView = new ProfileView(profileOf('/app', allocations));

  for (const charge of CHARGES) {
    for (const key of ['line', 'file'] as const) {
      const expected: Record<string, number> = {};
      for (const { at, class: klass, objects } of allocations) {
        const lines = at.split(' > ').filter((text) => text.includes(':'));
        const charged = {
          own: [lines.findLast((line) => !line.startsWith('/'))!],
          self: lines.slice(-1),
          total: lines,
        }[charge];
        for (const place of new Set(charged.map((line) => (key === 'line' ? line : line.split(':')[0]))))
          expected[`${place} ${klass}`] = (expected[`${place} ${klass}`] ?? 0) + objects!;
      }
      expect(objectsBy([key, 'class'], charge, [], randomView)).toEqual(expected);
    }
  }
});

test.each([
  ['class=Strnig', 'class "Strnig": "String"'],
  ['class=hash', 'class "hash": "Hash"'],
  ['method=tags', 'method "tags": "User#tags"'],
  ['method=Tree.walk', 'method "Tree.walk": "Tree#walk"'],
  ['file=users.rb', 'file "users.rb": "user.rb"'],
  ['line=tre.rb:3', 'file "tre.rb": "tree.rb"'],
  ['gem=ORM', 'gem "ORM": "orm"'],
  ['class=String', undefined],
  ['line=user.rb:99', undefined],
  ['class=Invoice', undefined],
])('the near matches of %s', (filter, text) => {
  expect(nearMatches(view, [parseCondition(filter)])).toEqual(text ? [`Near matches of the ${text}.`] : []);
});
