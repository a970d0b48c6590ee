import { copyFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type { HeapSection } from '../../../../server/analysis/heap/section';
import { snapshotsOf } from '../../../../server/analysis/heap/section-check';
import { SnapshotReader } from '../../../../server/record/runtimes/ruby/capture/snapshots';
import type { Warning } from '../../../../server/model/profile/model';
import { parseCondition } from '../../../../server/model/query/filter';
import { queryTotals } from '../../../../server/model/query/query';
import { ProfileView } from '../../../../server/model/query/view';
import { atLeast, RUBIES, smallestSlot } from '../../../support/rubies';
import {
  CACHE,
  PLAIN_RUBIES,
  censusOf,
  dumpsOf,
  lineOf,
  pathsOf,
  record,
  retention,
  snapshotWhileWaiting,
} from './programs';

/** Each class has one instance, kept in one way, and the path that should be found for it. */
const HOLDERS: [name: string, code: string, path: string][] = [
  ['InPrivate', 'module Cache; HIDDEN = [NEW]; private_constant :HIDDEN; end', 'Cache::HIDDEN → Array'],
  ['InNested', 'module Cache; module Inner; ALL = [NEW]; end; end', 'Cache::Inner::ALL → Array'],
  ['InTopLevel', 'TOP = { users: [NEW] }', 'TOP → Hash → [:users] → Array'],
  ['InModuleVariable', 'module Cache; @all = [NEW]; end', 'Cache → @all → Array'],
  ['InClassVariable', 'module Cache; @@all = [NEW]; end', 'Cache → @@all → Array'],
  ['InGlobal', '$registry = { "key" => NEW }', '$registry → Hash'],
  ['InMain', '@memo = [NEW]', 'main → @memo → Array'],
  ['InStruct', 'Pair = Struct.new(:left, :right); PAIR = Pair.new(1, [NEW])', 'PAIR → Pair → .right → Array'],
  ['OnString', 'TEXT = +"a"; TEXT.instance_variable_set(:@tag, NEW)', 'TEXT → String → @tag'],
  ['InFiberLocal', 'Thread.current[:seen] = [NEW]', 'main thread → Thread.current[:seen] → Array'],
  ['InThreadVariable', 'Thread.current.thread_variable_set(:v, NEW)', 'main thread → thread_variable_get(:v)'],
  ['InLocal', 'top = [NEW]; top.size', 'TOPLEVEL_BINDING → Binding → local top → Array'],
  ['InClosure', 'def hook(n) = (kept = NEW; -> { [n, kept] }); HOOK = hook(1)', 'HOOK → CLOSURE → local kept'],
  ['InBlock', 'def hooks = [1].map { |n| a = NEW; -> { [n, a] } }; HOOKS = hooks', 'HOOKS → Array → CLOSURE → local a'],
  [
    'InKeywordMethod',
    'def keyed(a: rand) = (b = NEW; -> { [a, b] }); KEYED = keyed',
    'KEYED → CLOSURE → (local variable)',
  ],
  [
    'InMethod',
    'module Cache; def self.add(v) = define_method(:get) { v }; add(NEW); end',
    'Cache → (method) → CLOSURE → local v',
  ],
  ['OnStack', 'READY = Queue.new; Thread.new { mine = NEW; READY << 1; sleep; mine }; READY.pop', 'Thread → STACK'],
  [
    'InOwnFinalizer',
    'def doomed(it) = ObjectSpace.define_finalizer(it, proc { it }); $VERBOSE = nil; doomed(NEW)',
    'finalizer → CLOSURE → local it',
  ],
  [
    'WeaklyHeld',
    'require "weakref"; DEEP = [[[NEW]]]; WEAK = ObjectSpace::WeakMap.new; WEAK[1] = DEEP.flatten[0]; REF = WeakRef.new(WEAK[1])',
    'DEEP → Array → Array → Array',
  ],
];

const HOLDING = [
  `%i[${HOLDERS.map(([name]) => name).join(' ')}].each { Object.const_set(_1, Class.new) }`,
  ...HOLDERS.map(([name, code]) => code.replace('NEW', `${name}.new`)),
].join('\n');

const SHAPES = `
Link = Struct.new(:rest, :load)
Load = Class.new
$list = 5000.times.inject(nil) { |rest, _| Link.new(rest, Load.new) }
class Reloaded; DATA = [Class.new(Load).new]; end
STALE = [Object.send(:remove_const, :Reloaded)]
Shared = Class.new
Owner = Struct.new(:own, :shared)
SHARED = Shared.new.tap { _1.instance_variable_set(:@big, "x" * 1_000_000) }
OWNERS = [Owner.new("y" * 50_000, SHARED)]
`;

describe.each(RUBIES)('a snapshot of Ruby $name', (ruby) => {
  test('names who holds each object', async () => {
    const { profile } = await record(`${HOLDING}\n${CACHE}${SHAPES}`, ruby);
    const found = HOLDERS.map(([name]) => pathsOf(profile, `class=${name}`));
    const closure = (index: number) => `closure at app.rb:${index + 2}`;
    const stack = atLeast(ruby, '4.1') ? '(stack) → Fiber → (stack)' : '(stack)';
    expect(found).toEqual(
      HOLDERS.map(([name, , path], index) => [
        `${path.replace('CLOSURE', closure(index)).replace('STACK', stack)} → ${name}`,
      ]),
    );

    const line = `line=app.rb:${lineOf(`${HOLDING}\n${CACHE}`, 'items')}`;
    expect(retention(profile, line).paths.slice(0, 2)).toMatchObject([
      { path: 'Cache::ENTRIES → Hash → Entry → @items → Array', objects: 500 },
      { path: 'Cache::ENTRIES → Hash → Entry → @items → Array → String', objects: 1500 },
    ]);
    const figures = queryTotals(new ProfileView(profile), { charge: 'own', where: [parseCondition(line)] });
    expect(retention(profile, line).totals).toEqual({ objects: figures.retainedObjects, bytes: figures.retainedBytes });

    const links = retention(profile, 'class=Link').paths;
    expect(links.map(({ path, objects }) => [path, objects])).toEqual([
      ['$list → Link', 1],
      ['$list → Link → .rest → Link', 1],
      ['$list → Link → .rest → Link → … → Link', 4998],
    ]);
    expect(links[0].heldBytes).toBe(5000 * (40 + smallestSlot(ruby)));
    expect(links[2].heldBytes).toBe(4998 * (40 + smallestSlot(ruby)));
    expect(pathsOf(profile, 'class=(anonymous Load)')).toEqual([
      'STALE → Array → class Reloaded → ::DATA → Array → (anonymous Load)',
    ]);
    // What something else holds too would not be freed with it.
    expect(Math.floor(retention(profile, 'class=Owner').paths[0].heldBytes / 10_000)).toBe(5);

    expect(pathsOf(profile, 'class=*').filter((path) => /heapline/i.test(path))).toEqual([]);

    const census = censusOf(profile);
    expect(census.classes.find(({ name }) => name === 'Link')).toEqual({ name: 'Link', objects: 5000, bytes: 200_000 });
    expect(census.dataKinds.map(({ name }) => name)).toContain('proc');
    expect(census.dataKinds.map(({ name }) => name).join()).not.toContain('heapline');
    expect(census.duplicateStrings).toBeUndefined();
    expect(JSON.stringify(profile)).not.toContain('private text');
  });
});

/** Everything that a snapshot might set off says so on stdout. */
const TRIPWIRES = `$VERBOSE = true
Warning[:deprecated] = true
def Warning.warn(message, **) = $stdout.puts(message)
require "English"
module Loud
  %i[class name to_s inspect hash eql? == keys members constants instance_variables backtrace].each do |name|
    define_method(name) { |*args| $armed ? $stdout.puts("called #{name}") : super(*args) }
  end
end
$armed = false
class Touchy; include Loud; extend Loud; OLD = [1]; deprecate_constant :OLD; autoload :Lazy, "./lazy.rb"; end
File.write("lazy.rb", "puts 'autoloaded'")
Thread.prepend(Loud)
def unset = $never_set
ODD = [
  Touchy.new, { Touchy.new => 1, a: [] }, Struct.new(:a) { include Loud }.new([]), BasicObject.new, Class.allocate,
  Module.new.then { _1.const_set(:In, Class.new).new }, Enumerator.allocate, Regexp.allocate, IO.allocate, Time.allocate,
  Fiber.new { Fiber.yield }.tap(&:resume), Thread.new {}.join, :upcase.to_proc, method(:p).to_proc, proc {}.curry,
  binding, "\\xff\\"\\n".b, "é".encode("UTF-16LE"), 2**80, 1e300, 1r, 1i, 1.., /(a)/.match("a"), "dyn#{1}".to_sym,
  eval("-> {}", nil, "odd\\"name\\n.rb", -5), Object.const_set("Caf\\xe9".dup.force_encoding("ISO-8859-1"), Class.new).new,
  Object.new.tap { |o| 200.times { o.instance_variable_set("@v#{_1}", []) } }
]
ARGV.replace(["no such file"])
GC.compact
at_exit { puts Symbol.all_symbols.size; $armed = true }
`;

describe.each(PLAIN_RUBIES)('taking a snapshot of Ruby $name', (ruby) => {
  test('sets nothing off in the program, and writes odd objects and names whole', async () => {
    const { stdout, profile } = await record(TRIPWIRES, ruby, ['--heap-strings']);
    expect(stdout).toMatch(/^\d+\n$/);
    expect(profile.warnings.filter(({ message }) => /snapshot/.test(message))).toEqual([]);
    expect(Math.abs(censusOf(profile).symbols.total! - Number(stdout))).toBeLessThan(50);
    expect(pathsOf(profile, 'class=Touchy')).toEqual(['ODD → Array → Hash → Touchy', 'ODD → Array → Touchy']);
    expect(pathsOf(profile, 'class=Proc')).toContain('ODD → Array → closure at odd"name\n.rb:0');
  });

  test('on request shows the heap of that moment, and the program goes on as it was', async () => {
    const source = `Job = Class.new
JOBS = Array.new(40) { Job.new }
$VERBOSE = true
"abc" =~ /(b)/
puts "ready"
$stdout.flush
$stdin.read
JOBS.clear
p [$1, $VERBOSE, GC.enable]`;
    const { profile, stdout } = await snapshotWhileWaiting(source, ruby);
    expect(stdout).toBe('ready\n["b", true, false]\n');
    expect(retention(profile, 'class=Job').paths).toMatchObject([{ path: 'JOBS → Array → Job', objects: 40 }]);
  });
});

test('lists duplicated strings on request, shared and binary ones too', async () => {
  const source = `LONG = "x" * 300
TWINS = Array.new(900) { "one literal, long enough to share its buffer".dup }
ALMOST = Array.new(1600) { LONG + (_1 % 2).to_s } + Array.new(1400) { (200 + (_1 % 2)).chr }`;
  const { duplicateStrings } = censusOf((await record(source, undefined, ['--heap-strings'])).profile);
  expect(duplicateStrings![0].text).toBe('one literal, long enough to share its buffer');
  expect(duplicateStrings!.slice(1, 5).map(({ lengthBytes, objects }) => [lengthBytes, objects])).toEqual([
    [301, 800],
    [301, 800],
    [1, 700],
    [1, 700],
  ]);
});

test('adds up the processes, or takes one', async () => {
  const source =
    'Job = Class.new\nJOBS = []\nProcess.wait(fork { 30.times { JOBS << Job.new } })\n5.times { JOBS << Job.new }';
  const { profile } = await record(source);
  expect(snapshotsOf(new ProfileView(profile))).toHaveLength(2);
  expect(retention(profile, 'class=Job').paths).toMatchObject([{ path: 'JOBS → Array → Job', objects: 35 }]);
  const child = profile.processes.find(({ parentPid }) => profile.processes.some(({ pid }) => pid === parentPid))!;
  expect(retention(profile, 'class=Job', `process=${child.pid}`).totals.objects).toBe(30);
});

test('leaves the program alone when the snapshot may not be written', async () => {
  const { profile } = await record('KEPT = Array.new(100_000) { [] }\nProcess.setrlimit(:FSIZE, 5_000_000)');
  expect(profile.sections.heap).toBeUndefined();
  expect(profile.warnings.map(({ message }) => message).join()).toMatch(/snapshot/);
});

test('reads the latest snapshot of a process once', async () => {
  const folder = await dumpsOf('dump "heap-9.snapshot"');
  const file = (count: number) => path.join(folder, `heap-${count}.snapshot`);
  const reader = new SnapshotReader();
  const warnings: Warning[] = [];
  const read = async () => {
    const sections: { heap?: HeapSection } = {};
    await reader.addTo(sections, { folder, process: 0, place: () => undefined }, (it) => warnings.push(it));
    return sections.heap!.snapshots[0].census;
  };
  const first = await read();
  copyFileSync(file(9), file(10));
  const second = await read();
  expect(second).not.toBe(first);
  expect(readdirSync(folder).filter((name) => name.startsWith('heap-'))).toEqual(['heap-10.snapshot']);
  rmSync(file(10));
  writeFileSync(file(10), 'no longer a snapshot');
  expect(await read()).toBe(second);
  expect(warnings).toEqual([]);
});
