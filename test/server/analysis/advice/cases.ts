import type { RuleId } from '../../../../server/analysis/advice/rules';

/** A Ruby program that prints its result. Every one is hot, so that silence is the rule's doing. */
export interface Case {
  name: string;
  source: string;
  /** Absent for a look-alike, on which the rule must stay silent. */
  /** Part of the reason that is given where there is no advice. */
  withheld?: string;
  expected?: {
    /** The case breaks the fix's condition, so the output changes. */
    breaks?: boolean;
    /** A part of the source after the quick fix. Absent where none may be offered. */
    fixed?: string;
    /** A part of the condition. Absent where none may be stated. */
    condition?: string;
    /** For advice that has no quick fix: the program as a reader would rewrite it. */
    byHand?: string;
    /** The gain is in bytes alone: the rewrite swaps a large array for a small object or two. */
    bytesOnly?: boolean;
    /** The gain is in how many records are alive at once, which the program prints after a \x01. */
    peakOnly?: boolean;
    /** A part of the message, besides what each message of the rule says. */
    says?: string;
  };
}

const ruby = String.raw;

/** Evaluates `expression` many times over `list`, which has 300 numbers. */
const often = (expression: string) => ruby`
list = (1..300).to_a
result = nil
1200.times do
  result = ${expression}
end
p result`;

const append: Case[] = [
  {
    name: 'in a block',
    source: ruby`# frozen_string_literal: true
csv = "größe\n"
2000.times { |n| csv += n.even? ? "#{n}," : "-" }
puts csv`,
    expected: { fixed: ruby`csv = +"größe\n"` + '\n2000.times { |n| csv << (n.even? ? "#{n}," : "-") }' },
  },
  {
    name: 'in a while loop that reads the size',
    source: 'def pad(part)\n  text = String.new\n  text += part while text.size < 9000\n  text\nend\nputs pad("abc")',
    expected: { fixed: 'text << part while' },
  },
  {
    name: 'onto a parameter, which is the caller’s string',
    source: 'def pad(text)\n  2000.times { |n| text += "#{n}" }\n  text\nend\nputs pad("a")',
    expected: {
      condition: 'nothing else holds the same string',
      byHand: 'def pad(text)\n  2000.times { |n| text << "#{n}" }\n  text\nend\nputs pad(+"a")',
    },
  },
  { name: 'a sum of numbers', source: 'total = 0\n3000.times { |n| total += "#{n}".size }\np total' },
  {
    name: 'a growing array',
    source: 'all = []\n1500.times { |n| all += ["#{n}"] }\np all.size',
    expected: { fixed: 'all.concat(["#{n}"]) }' },
  },
  {
    name: 'in a block of a method that is named like an iterator',
    source: 'def find_each(&) = 2000.times(&)\ntext = +""\nfind_each { |n| text += "#{n}" }\nputs text',
    expected: { fixed: 'text << "#{n}"' },
  },
  {
    name: 'in a block of any other method',
    source: 'def walk(&) = 2000.times(&)\ntext = +""\nwalk { |n| text += "#{n}" }\nputs text',
    expected: { fixed: 'text << "#{n}"', condition: '`walk` does not keep' },
  },
  {
    name: 'with an index',
    source: 'text = +""\n(1..2000).each.with_index(1) { |_, n| text += "#{n}" }\nputs text',
    expected: { fixed: 'text << "#{n}"' },
  },
  { name: 'a map with an index', source: 's = ""\np (1..1500).map.with_index { |_, n| s += n.to_s }[1]' },
  {
    name: 'each step is kept',
    source: 's = ""\nsteps = []\n1500.times do |n|\n  s += n.to_s\n  steps << s\nend\np steps[1]',
  },
  { name: 'each step is the block’s result', source: 's = ""\nsteps = (1..1500).map { |n| s += n.to_s }\np steps[1]' },
];

const frozenString: Case[] = [
  {
    name: 'arguments that are only read',
    source: 'word = "größe"\np 3000.times.count { word.start_with?("grö") && word.end_with?("ße") }',
    expected: { fixed: 'start_with?("grö".freeze) && word.end_with?("ße".freeze)' },
  },
  {
    name: 'a returned literal',
    source: 'def status\n  "ok"\nend\np 3000.times.count { status.size == 2 }',
    expected: { fixed: '"ok".freeze', condition: 'nothing changes the string' },
  },
  {
    name: 'a literal beside large strings',
    source: 'text = "x" * 2000\np (1..3000).count { |n| "#{n}#{text}".end_with?("x") }',
    expected: { fixed: 'end_with?("x".freeze)', says: 'at least' },
  },
  {
    name: 'a literal that runs once, beside a loop',
    source: 'p (1..3000).map { |n| "no. #{n}" }.join(", ").size',
    withheld: 'cannot tell',
  },
  { name: 'a buffer', source: 'p((1..3000).sum do |n|\n  line = "row "\n  line << n.to_s\n  line.size\nend)' },
  { name: 'a frozen file', source: '# frozen_string_literal: true\np 3000.times.count { |n| "#{n}".end_with?("0") }' },
  { name: 'a literal that seldom runs', source: 'p (1..3000).map { |n| n == 7 ? "seven" : "no. #{n}" }.size' },
];

const constant: Case[] = [
  {
    name: 'an array in a method',
    source: ruby`# frozen_string_literal: false
class Order
  # Whether it is under way.
  def open?(status)
    %w[new päid packed].member?(status)
  end
end
order = Order.new
status = "packed"
p 2000.times.count { order.open?(status) }`,
    expected: { fixed: '  OPEN_STATUS_VALUES = %w[new päid packed].freeze\n\n  # Whether it is under way.\n' },
  },
  {
    name: 'a hash in a variable',
    source:
      '# frozen_string_literal: true\np((1..3000).sum do |n|\n  rates = { 0 => 1.5, 1 => 2 }\n  rates[n % 2]\nend)',
    expected: { fixed: '# frozen_string_literal: true\nRATES = { 0 => 1.5, 1 => 2 }.freeze\n' },
  },
  {
    name: 'a range up to a constant',
    source: 'MOST = 99\nhits = 3000.times.count { |score| (1..MOST).cover?(score) }\np hits',
    expected: { fixed: 'MOST = 99\nSCORE_RANGE = (1..MOST)\n\nhits = 3000.times.count { |score| SCORE_RANGE.cover?' },
  },
  {
    name: 'an array right after a keyword',
    source: 'def wanted?(n)\n  return[1, 2].any?(n)\nend\np 3000.times.count { wanted?(_1) }',
    expected: { fixed: 'return WANTED_VALUES.any?(n)' },
  },
  {
    name: 'an array that is handed on',
    source: 'def width(row) = row.size\np 3000.times.sum { width([1, 2, 3]) }',
    expected: { fixed: 'width(FIXED_VALUES)', condition: 'nothing changes the array' },
  },
  { name: 'an array that is added to', source: 'p((1..3000).sum do |n|\n  row = [1, 2]\n  row << n\n  row.sum\nend)' },
  {
    name: 'a hash of counters',
    source: 'p((1..3000).sum do |n|\n  seen = { a: 0 }\n  seen[:a] += n\n  seen[:a]\nend)',
  },
  {
    name: 'a hash that holds a list to fill',
    source: 'p 3000.times.sum { |n| { stack: [] }.merge(n: n)[:stack].push(n).size }',
  },
  { name: 'an array with a variable', source: 'p 3000.times.sum { |n| [1, n].sum }' },
];

const flatMap: Case[] = [
  {
    name: 'one level',
    source: often('list.first(3).map { |n| [n, [-n]] }.flatten(1)'),
    expected: { fixed: '.flat_map { |n| [n, [-n]] }\n' },
  },
  {
    name: 'over several lines',
    source: often('list.first(3)\n    .collect do |n|\n      [n, n]\n    end\n    .flatten(1)'),
    expected: { fixed: '.flat_map do |n|\n      [n, n]\n    end\nend' },
  },
  { name: 'all levels', source: often('list.first(3).map { |n| [n, [-n]] }.flatten') },
  { name: 'two levels', source: often('list.first(3).map { |n| [n, [[n]]] }.flatten(2)') },
];

const filterMap: Case[] = [
  {
    name: 'blocks that name the item differently',
    source: often('(1..300).select { |n| n > 200 }.map { |größe| größe * 2 }'),
    expected: { fixed: '(1..300).filter_map { |n| n * 2 if n > 200 }' },
  },
  {
    name: 'symbols, of which one may give nil',
    source: often('list.select(&:even?).map(&:pred)'),
    expected: {
      fixed: 'filter_map { |item| item.pred if item.even? }',
      condition: '`nil` or `false`',
      bytesOnly: true,
    },
  },
  { name: 'results that are false', source: often('list.select(&:even?).map { |n| n > 100 }') },
  {
    name: 'a hash, whose select yields the key',
    source: often('list.first(50).tally.select { |n| n > 9 }.map { |n| n * 1 }'),
  },
  {
    name: 'pairs, of which filter_map takes the first',
    source: often('list.each_with_index.select { |pair| pair[1] > 250 }.map { |pair| [pair] }').replace('1200', '20'),
  },
  { name: 'lists too short to gain', source: often('list.first(2).select(&:even?).map { |n| n + 1 }') },
];

const find: Case[] = [
  {
    name: 'a block that allocates',
    source: often('list.first(40).select { |n| n.to_s.size > 1 }.first'),
    expected: { fixed: '.find { |n| n.to_s.size > 1 }\n' },
  },
  {
    name: 'an index, and a block that calls other code',
    source: `def wanted?(n) = n > 3${often('list.select { |n| wanted?(n) }[0]')}`,
    expected: { fixed: 'list.find { |n| wanted?(n) }\n', condition: 'no side effects', bytesOnly: true },
  },
  { name: 'the first two', source: often('list.select(&:even?).first(2)') },
  { name: 'a block that counts its calls', source: `calls = 0${often('list.select { |n| (calls += 1) > n }.first')}` },
];

const longList = 'list = (1..20_000).to_a\nresult = nil\n';

const lazy: Case[] = [
  {
    name: 'three steps',
    source: `${longList}5.times { result = list.map(&:to_s).select { |s| s.size > 1 }.map(&:reverse).first(3) }\np result`,
    expected: { fixed: 'list.lazy.map(&:to_s).select' },
  },
  {
    name: 'take, which is lazy itself',
    source: `${longList}5.times { result = list.reject(&:odd?).map { |n| "#{n}" }.take(2) }\np result`,
    expected: { fixed: 'list.lazy.reject(&:odd?).map { |n| "#{n}" }.first(2)' },
  },
  {
    name: 'a sort, which needs every item',
    source: `${longList}p list.map(&:to_s).select { _1.size > 1 }.sort.first(3)`,
  },
  { name: 'a chain that is lazy', source: `${longList}p list.lazy.map(&:to_s).select { _1.size > 4 }.first(3)` },
  { name: 'most items are taken', source: `${longList}p list.map(&:to_s).select { _1.size > 1 }.first(19_000).size` },
];

const days = 'days = Array.new(3000) { |n| Time.utc(2025, 1, 1 + (n % 3)) }\n';

const cacheFormat: Case[] = [
  {
    name: 'one time for every item',
    source: 'day = Time.utc(2025, 3, 1)\nrows = (1..3000).map { |n| "#{day.strftime("%F")} #{n}" }\np rows.last',
    expected: {
      fixed: 'day_text = day.strftime("%F")\nrows = (1..3000).map { |n| "#{day_text} #{n}" }',
      condition: 'empty',
    },
  },
  {
    name: 'one number for every item',
    source: 'def total(rate)\n  (1..3000).sum { |n| format("%.2f", rate).size + n }\nend\np total(1.5)',
    expected: { fixed: '  rate_text = format("%.2f", rate)\n  (1..3000).sum', condition: 'empty' },
  },
  {
    name: 'a time for each item',
    source: `${days}p days.map { |day| day.strftime("%-d %B") }.tally`,
    expected: {
      condition: 'the values repeat',
      byHand: `${days}labels = {}\np days.map { |day| labels[day] ||= day.strftime("%-d %B") }.tally`,
    },
  },
  { name: 'a counter', source: 'p 3000.times.map { |n| format("%05d", n) }.last' },
  {
    name: 'a cache that misses',
    source: 'labels = {}\n(1..3000).to_a.each { |n| labels[n] ||= Time.at(n).strftime("%T") }\np labels.size',
  },
];

export const CORE_CASES: Partial<Record<RuleId, Case[]>> = {
  append,
  'frozen-string': frozenString,
  constant,
  'flat-map': flatMap,
  'filter-map': filterMap,
  find,
  lazy,
  'cache-format': cacheFormat,
};
