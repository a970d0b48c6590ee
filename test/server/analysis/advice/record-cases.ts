import type { RuleId } from '../../../../server/analysis/advice/rules';
import type { Case } from './cases';

const ruby = String.raw;

/** Runs before the cases. Each kind of query is made once here, so that no case pays for a first time. */
export const MODELS = ruby`
require "logger"
require "active_record"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
database = ActiveRecord::Base.lease_connection
database.create_table(:rooms) { _1.string :name }
database.create_table(:shelves) { _1.references :room }
database.create_table(:loans) { _1.references :book }
database.create_table(:books) do |table|
  table.references :shelf
  table.string :title, :code
  table.integer :pages
  table.float :weight
end
database.create_table(:surveys) { |table| 110.times { table.integer "answer_to_the_question_number_#{_1}" } }
class Survey < ActiveRecord::Base
end
Survey.insert_all(Array.new(200) { { answer_to_the_question_number_109: 1 } })
Survey.first
class Room < ActiveRecord::Base
end
class Shelf < ActiveRecord::Base
  belongs_to :room
  has_many :books
  has_many :first_books, -> { order(:id).limit(2) }, class_name: "Book"
end
class Book < ActiveRecord::Base
  belongs_to :shelf
  has_many :loans
  scope :thick, -> { where(pages: 101..) }
  def heading = "The #{title}"
  def code = super.upcase
end
class Loan < ActiveRecord::Base
  belongs_to :book
end
class Audited < ActiveRecord::Base
  self.table_name = "books"
  after_find { self.title = "hidden" }
end
Room.insert_all((1..30).map { |n| { name: "room #{n}" } })
Shelf.insert_all((1..60).map { |n| { room_id: (n % 30) + 1 } })
Book.insert_all((1..600).map { |n| { shelf_id: n <= 300 ? 1 : (n % 60) + 1, title: "book #{n % 7}", code: "c#{n}", pages: n, weight: n / 7.0 } })
Loan.insert_all((1..3500).map { |n| { book_id: (n % 600) + 1 } })
Shelf.first.books.order(:id).pluck(:title)
Shelf.includes(:room, :books).limit(1).map { [_1.books.map(&:shelf), _1.books.count, _1.books.exists?, _1.room] }
[Loan.first.book, Book.sum(:pages), Book.group(:shelf_id).count, Audited.first, Loan.limit(1).find_each.to_a]

# Counts the loans that are alive when the last one is at hand.
def watch(loan)
  return unless loan.id == 3500
  GC.start
  $peak = ObjectSpace.each_object(Loan).count
end`;

const UNUSED = 'nothing else uses';

const pluck: Case[] = [
  {
    name: 'an ordered association',
    source: 'p Shelf.first.books.order(:pages).map(&:title)',
    expected: { fixed: '.order(:pages).pluck(:title)', condition: 'no two rows tie' },
  },
  {
    name: 'an order by the column itself',
    source: 'p Shelf.first.books.order(title: :desc).map(&:title)',
    expected: { fixed: '.order(title: :desc).pluck(:title)' },
  },
  {
    name: 'a block after to_a',
    source: 'p Book.where(shelf_id: 1).to_a.map { |book| book.pages }.max',
    expected: { fixed: 'Book.where(shelf_id: 1).pluck(:pages).max', condition: 'the order' },
  },
  {
    name: 'a relation in a variable',
    source: 'books = Book.order(:id)\np books.map(&:id).last',
    expected: { fixed: 'books.pluck(:id).last', condition: UNUSED },
  },
  {
    name: 'an association',
    source: 'p Shelf.first.books.map(&:title).sort',
    expected: { fixed: 'books.pluck(:title).sort', condition: 'none is unsaved' },
  },
  {
    name: 'a scope, over several lines',
    source: 'p(Book\n  .order(:id)\n  .thick\n  .map { |book| book.title })',
    expected: { fixed: '.thick\n  .pluck(:title))' },
  },
  {
    name: 'beside a map on structs',
    source: 'rows = [Struct.new(:title).new("a")]\np rows.map(&:title) + Book.order(:id).map(&:title)',
    expected: { fixed: 'rows.map(&:title) + Book.order(:id).pluck(:title)' },
  },
  {
    name: 'beside a map on loaded records',
    source: 'some = Book.limit(30).load\np some.map(&:title) + Book.order(:id).map(&:title)',
    expected: { fixed: 'some.map(&:title) + Book.order(:id).pluck(:title)' },
  },
  {
    name: 'a model with 110 columns',
    source: 'p Survey.order(:id).map(&:answer_to_the_question_number_109).uniq',
    expected: { fixed: '.order(:id).pluck(:answer_to_the_question_number_109)' },
  },
  { name: 'records that are loaded', source: 'books = Book.all.load\np books.map(&:title)' },
  {
    name: 'a variable that is read again',
    source: 'books = Book.all\np books.map(&:title)\np books.first if ARGV[9]',
    withheld: 'uses the same records',
  },
  {
    name: 'a memoized relation that another method reads',
    source: 'def books = (@books ||= Book.all)\np books.map(&:title)\np books.sum(&:weight)',
  },
  {
    name: 'an association that another method reads',
    source: 'def titles(shelf) = shelf.books.map(&:title)\nshelf = Shelf.first\np titles(shelf), shelf.books.size',
  },
  {
    name: 'an association that is at times loaded',
    source: 'def titles(it) = it.books.map(&:title)\np titles(Shelf.first), titles(Shelf.includes(:books).first)',
  },
  {
    name: 'an association with an unsaved record',
    source: 'def titles(it) = it.books.map(&:title)\np titles(Shelf.first.tap { _1.books.build(title: "new") })',
  },
  { name: 'few rows at a time', source: '30.times { |n| p Book.where(pages: n).order(:id).map(&:title) }' },
  { name: 'a method that is no column', source: 'p Book.order(:id).map(&:heading)' },
  {
    name: 'a column whose reader is replaced',
    source: 'p Book.order(:id).map(&:code)',
    withheld: 'not read as stored',
  },
  { name: 'a model with after_find', source: 'p Audited.order(:id).map(&:title)' },
  { name: 'an association of each record', source: 'p Book.limit(100).map(&:shelf).size' },
  { name: 'a distinct query', source: 'p Book.distinct.map(&:title)', withheld: 'selects, groups' },
  { name: 'a query with includes', source: 'p Shelf.includes(:books).map(&:room_id)' },
];

const count: Case[] = [
  { name: 'to_a.size', source: 'p Book.thick.to_a.size', expected: { fixed: 'thick.count', says: '500 Book records' } },
  { name: 'length, with a limit', source: 'p Book.limit(400).length', expected: { fixed: 'limit(400).count' } },
  { name: 'after a map', source: 'p Book.all.map(&:id).count', expected: { fixed: 'p Book.all.count' } },
  {
    name: 'an association',
    source: 'p Shelf.first.books.length',
    expected: { fixed: 'books.count', condition: UNUSED },
  },
  {
    name: 'through a variable',
    source: 'books = Book.thick.to_a\np books.size',
    expected: { byHand: 'p Book.thick.count' },
  },
  { name: 'groups', source: 'p Book.group(:pages).to_a.size' },
  { name: 'a block', source: 'p Book.all.to_a.count { _1.pages.odd? }' },
  {
    name: 'records that are then listed',
    source: '@all = Book.all\ndef list = @all.map(&:heading)\np @all.length, list',
  },
];

const sum: Case[] = [
  { name: 'a symbol', source: 'p Book.all.sum(&:pages)', expected: { fixed: 'all.sum(:pages)' } },
  { name: 'a map', source: 'p Book.thick.map { |it| it.pages }.sum', expected: { fixed: 'thick.sum(:pages)' } },
  {
    name: 'inject',
    source: 'p Book.thick.map(&:pages).inject(:+)',
    expected: { fixed: 'thick.sum(:pages)', condition: 'no rows' },
  },
  {
    name: 'a limit, which SQL would apply to the sum',
    source: 'p Book.order(:id).limit(300).sum(&:pages)',
    expected: { fixed: 'limit(300).pluck(:pages).sum' },
  },
  { name: 'floats', source: 'p Book.all.sum(&:weight)', expected: { fixed: 'all.pluck(:weight).sum' } },
  { name: 'a formula', source: 'p Book.all.sum { _1.pages * 2 }' },
  { name: 'a query with includes', source: 'p Shelf.includes(:books).sum(&:room_id)' },
];

const exists: Case[] = [
  { name: 'present?', source: 'p Book.thick.present?', expected: { fixed: 'thick.exists?' } },
  { name: 'blank?', source: 'p Book.thick.blank?', expected: { fixed: 'thick.empty?' } },
  { name: 'to_a.any?', source: 'p Book.all.to_a.any?', expected: { fixed: 'Book.all.exists?' } },
  { name: 'a test before a loop', source: 'all = Book.thick\nall.each { p _1.id } if all.present?' },
  { name: 'a block', source: 'p Book.all.any? { _1.pages > 599 }' },
];

const batches: Case[] = [
  {
    name: 'each',
    source: 'sum = 0\nLoan.all.each { |loan| watch(loan); sum += loan.book_id }\nprint sum, "\\x01", $peak',
    expected: { fixed: 'all.find_each { |loan|', condition: 'keeps no record', peakOnly: true, says: '3,500 Loan' },
  },
  {
    name: 'map',
    source: 'print Loan.where(id: 2..).map { |loan| watch(loan); loan.id + 1 }.sum, "\\x01", $peak',
    expected: { fixed: '.find_each.map { |loan|', condition: 'keeps no record', peakOnly: true },
  },
  { name: 'an order', source: 'Loan.order(:book_id).each { _1.id }', withheld: 'has an order' },
  { name: 'less than a batch', source: 'Book.all.each { _1.id }' },
  { name: 'batches', source: 'Loan.find_each { _1.id }' },
];

const UNCHANGED = 'does not change those rows';

const nPlusOne: Case[] = [
  {
    name: 'a parent',
    source: 'p Book.order(:id).limit(100).map { |book| book.shelf.room_id }',
    expected: { fixed: '.limit(100).preload(:shelf).map', says: '`Book#shelf` runs 100 queries from' },
  },
  {
    name: 'a relation from another method, made by a scope',
    source: 'def books\n  Book.order(:id).thick\nend\nbooks.each do |book|\n  p book.shelf.id\nend',
    expected: { fixed: '.thick.preload(:shelf)\n', says: '.rb:5' },
  },
  {
    name: 'children, of a relation in a variable',
    source: 'shelves = Shelf.where.not(id: 1)\np shelves.map { |shelf| shelf.books.map(&:heading) }',
    expected: { fixed: 'where.not(id: 1).preload(:books)\n' },
  },
  {
    name: 'a join, by which includes would filter',
    source: 'p Shelf.joins(:books).where(books: { pages: 301..360 }).map { |it| it.books.map(&:heading).size }',
    expected: { fixed: '.preload(:books).map' },
  },
  {
    name: 'beneath an includes',
    source: 'p Book.includes(:shelf).last(200).map { |book| book.shelf.room.name }',
    expected: { fixed: '.preload(shelf: :room).last(200)' },
  },
  {
    name: 'several associations, some through others',
    source: 'p Book.last(300).map { |book| [book.shelf.room.name, book.loans.map(&:id)] }',
    expected: { fixed: 'Book.preload(:loans, shelf: :room).last', says: 'run 900 queries' },
  },
  {
    name: 'batches',
    source: 'Shelf.find_each { |shelf| p shelf.room.name }',
    expected: { fixed: 'Shelf.preload(:room).find_each' },
  },
  {
    name: 'the records of an association',
    source: 'p Shelf.first.books.map { |book| book.loans.to_a.size }',
    expected: { fixed: 'books.preload(:loans).map' },
  },
  {
    name: 'a scope with a limit, which preloading would apply to all',
    source: 'p Shelf.all.map { |shelf| shelf.first_books.map(&:id) }',
    expected: {
      says: 'has a limit, which a preload',
      byHand:
        'all = Book.order(:id).pluck(:shelf_id, :id).group_by(&:first)\np Shelf.ids.sort.map { all[_1].first(2).map(&:last) }',
    },
  },
  {
    name: 'a count for each',
    source: 'p Shelf.order(:id).map { |shelf| shelf.books.count }',
    expected: {
      says: '`Book.where(shelf_id: ids).group(:shelf_id).count`',
      condition: UNCHANGED,
      byHand: 'ids = Shelf.order(:id).ids\np Book.where(shelf_id: ids).group(:shelf_id).count.values_at(*ids)',
    },
  },
  {
    name: 'a find for each',
    source: 'p Shelf.order(:id).map { |shelf| Room.find(shelf.room_id).name }',
    expected: {
      says: '`find` on Room runs 60 queries',
      condition: UNCHANGED,
      byHand: 'rooms = Room.all.index_by(&:id)\np Shelf.order(:id).map { |shelf| rooms[shelf.room_id].name }',
    },
  },
  { name: 'an association that is included', source: 'p Book.includes(:shelf).map { _1.shelf.id }' },
  { name: 'one record, in many rounds', source: '40.times { [1, 2].each { |id| p Book.find(id).shelf.id } }' },
  { name: 'the queries of batches', source: 'Loan.find_each(batch_size: 100) { _1.id }' },
  {
    name: 'the queries of a write',
    source: 'Room.transaction { Shelf.all.each(&:reload).each(&:touch); raise ActiveRecord::Rollback }',
  },
];

export const RECORD_CASES: Partial<Record<RuleId, Case[]>> = {
  pluck,
  count,
  sum,
  exists,
  batches,
  'n-plus-one': nPlusOne,
};
