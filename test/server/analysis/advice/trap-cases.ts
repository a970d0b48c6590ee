// Code for which the usual rewrite would change the result, each beside code like it for which it does not.
import type { RuleId } from '../../../../server/analysis/advice/rules';
import type { Case } from './cases';

/** Runs after the models of record-cases.ts. */
export const TRAP_MODELS = String.raw`
database.execute("create table makers(id integer primary key, code text collate nocase, hidden boolean, points integer)")
database.execute("create table cars(id integer primary key, type text, maker_id integer, code text, state integer, price decimal(5,2))")
class Maker < ActiveRecord::Base
  default_scope { where(hidden: false) }
end
class Vehicle < ActiveRecord::Base
  self.table_name = "cars"
  belongs_to :maker
  belongs_to :coded_maker, class_name: "Maker", foreign_key: :code, primary_key: :code
end
class Car < Vehicle
  enum :state, %i[parked moving]
end
def book_model(&scope) = Class.new(ActiveRecord::Base) { self.table_name = "books"; default_scope(&scope) }
FewBook = book_model { order(:id).limit(25) }
DistinctBook = book_model { distinct }
NarrowBook = book_model { select(:id, :shelf_id) }
FewShelf = Class.new(ActiveRecord::Base) { self.table_name = "shelves"; default_scope { limit(3) } }
class Shelf
  has_many :few_books
  has_many :distinct_books
  has_many :narrow_books
  has_many :loans, through: :books
  has_many :first_loans, through: :first_books, source: :loans
  has_one :thick_book, -> { where(pages: 541..) }, class_name: "Book"
  has_one :last_book, -> { order(id: :desc) }, class_name: "Book"
  has_one :only_book, -> { limit(1) }, class_name: "Book"
end
class Masked < ActiveRecord::Base
  self.table_name = "books"
  def _read_attribute(name) = name == "title" ? "***" : super
end
class CountedShelf < ActiveRecord::Base
  self.table_name = "shelves"
  after_find { $found += 1 }
end
class Book
  belongs_to :counted_shelf, foreign_key: :shelf_id
  belongs_to :local_shelf, -> { where(room_id: $room) }, class_name: "Shelf", foreign_key: :shelf_id
  has_many :rooms, through: :shelf, source: :room
  belongs_to :few_shelf, foreign_key: :shelf_id
  scope :listed, -> { order(:id).limit(100).to_a }
end
module Paged
  def count(*) = unscope(:limit).model.count
end
Maker.unscoped.insert_all((1..10).map { |n| { code: "m#{n}", hidden: n == 2, points: 0 } })
Vehicle.insert_all((1..300).map { |n| { type: "Car", maker_id: (n % 10) + 1, code: "M1", state: n % 2, price: 999.45 } })
Vehicle.preload(:maker).first.coded_maker
[Shelf.preload(:loans).last, Shelf.last.loans.to_a, FewBook.first, DistinctBook.first, NarrowBook.first, FewShelf.first]
def undone = Maker.transaction { yield; raise ActiveRecord::Rollback }`;

const CHANGES = 'the loop does not change';
const LIMIT = 'has a limit, which a preload';

const nPlusOne: Case[] = [
  {
    name: 'a relation that is loaded and then summed',
    source: 'books = Book.where(id: ..100).load\nbooks.each { _1.loans.to_a }\np books.sum(:pages)',
    expected: { fixed: '.preload(:loans).load' },
  },
  {
    name: 'a has_one with only a where',
    source: 'p Shelf.order(:id).map { _1.thick_book.id }',
    expected: { fixed: '.preload(:thick_book).map' },
  },
  {
    name: 'a default scope with only a where',
    source: 'p Vehicle.order(:id).map { _1.maker&.code }',
    expected: { fixed: '.preload(:maker).map' },
  },
  {
    name: 'a write before the load, and one after the loop',
    source:
      'Maker.update_all(points: 0)\ncars = Vehicle.order(:id).to_a\np cars.map { _1.maker&.code }\nMaker.update_all(points: 0)',
    expected: { fixed: '.preload(:maker).to_a' },
  },
  {
    name: 'a relation that may be nil',
    source: 'p [Book.all, nil].map { |all| all&.limit(100)&.map { _1.shelf.id } }',
    expected: { fixed: '&.limit(100)&.preload(:shelf)&.map' },
  },
  {
    name: 'an association through another',
    source: 'p Book.last(100).map { _1.rooms.map(&:id).sort }',
    expected: { fixed: '.preload(:rooms).last', condition: 'the order of `rooms` does not matter' },
  },
  {
    name: 'an association that few of the records use',
    source: 'p Book.limit(300).map { _1.id % 3 == 0 && _1.shelf.id }',
    expected: { fixed: '.preload(:shelf).map', condition: 'most of the records need `shelf`' },
  },
  {
    name: 'an unscoped block in the loop',
    source: 'p Vehicle.order(:id).map { |car| Maker.unscoped { car.maker }&.code }',
    expected: { fixed: '.preload(:maker)', condition: 'a block such as `unscoped`', breaks: true },
  },
  {
    name: 'keys that the database compares without case',
    source: 'p Vehicle.order(:id).map { _1.coded_maker&.id }',
    expected: { fixed: '.preload(:coded_maker)', condition: 'letter for letter', breaks: true },
  },
  {
    name: 'a loop that writes',
    source: 'undone { p Vehicle.limit(50).map { Maker.update_counters(_1.maker_id, points: 1); _1.maker&.points } }',
    expected: { fixed: '.preload(:maker)', condition: CHANGES, breaks: true },
  },
  {
    name: 'a write between the load and the loop',
    source:
      'undone do\n  cars = Vehicle.limit(50).to_a\n  Maker.update_all(points: 7)\n  p cars.map { _1.maker&.points }\nend',
    expected: { fixed: '.preload(:maker)', condition: CHANGES, breaks: true },
  },
  {
    name: 'a loop that writes through the driver',
    source:
      'db = Maker.lease_connection.raw_connection\nundone { p Vehicle.limit(50).map { db.execute("update makers set points = points + 1"); _1.maker&.points } }',
    expected: { fixed: '.preload(:maker)', condition: CHANGES, breaks: true },
  },
  {
    name: 'a parent that is assigned to, which a preload would share',
    source: 'def bump(it) = it.room_id += 1\np Book.limit(50).map { bump(_1.shelf) }',
    expected: { fixed: '.preload(:shelf)', condition: CHANGES, breaks: true },
  },
  {
    name: "a parent's string that is changed in place",
    source: 'p Shelf.all.map { |shelf| room = shelf.room; (room.name << "!").dup }',
    expected: { fixed: '.preload(:room)', condition: CHANGES, breaks: true },
  },
  {
    name: 'a scope that reads what the loop sets',
    source: 'p Book.last(50).map { $room = (_1.shelf_id % 30) + 1; _1.local_shelf&.id }',
    expected: { fixed: '.preload(:local_shelf)', condition: 'reads what the loop sets', breaks: true },
  },
  {
    name: 'a parent with a callback',
    source: '$found = 0\nBook.limit(50).each(&:counted_shelf)\np $found',
    expected: { fixed: '.preload(:counted_shelf)', condition: 'the callbacks of CountedShelf', breaks: true },
  },
  {
    name: 'a relation that is narrowed later',
    source: 'books = Book.limit(100)\nbooks.each { _1.shelf }\np((books.select(:title).first.title rescue $!.class))',
    expected: { fixed: '.preload(:shelf)', condition: 'nothing narrows', breaks: true },
  },
  {
    name: 'a scope that gives an array',
    source: 'p Book.listed.map { _1.shelf.id }',
    expected: { says: 'may not give a relation', byHand: 'p Book.order(:id).limit(100).pluck(:shelf_id)' },
  },
  {
    name: 'a step with a limit',
    source: 'p Shelf.all.map { |shelf| shelf.first_loans.each {}.size > 0 }.uniq',
    expected: { says: LIMIT, byHand: 'p [Loan.exists?]' },
  },
  {
    name: "a limit in the target's default scope",
    source: 'p Shelf.all.map { |shelf| shelf.few_books.each {}.size }',
    expected: { says: LIMIT, byHand: 'p Book.group(:shelf_id).count.values.map { [_1, 25].min }' },
  },
  {
    name: "a limit in a parent's default scope",
    source: 'p Book.last(100).map { _1.few_shelf.id }',
    expected: { says: LIMIT, byHand: 'p Book.where(id: 501..).pluck(:shelf_id)' },
  },
  {
    name: 'a has_one with a limit',
    source: 'p Shelf.all.map { _1.only_book.id }',
    expected: { says: LIMIT, byHand: 'p Book.group(:shelf_id).minimum(:id).values' },
  },
  {
    name: 'a has_one with an order',
    source: 'p Shelf.all.map { _1.last_book.id }',
    expected: { says: 'picks one row by its order', byHand: 'p Book.group(:shelf_id).maximum(:id).values' },
  },
];

const pluck: Case[] = [
  {
    name: 'a model that reads in its own way',
    source: 'p Masked.order(:id).map(&:title)',
    withheld: 'not read as stored',
  },
  { name: "a subclass's enum", source: 'p Vehicle.order(:id).map(&:state)', withheld: "a subclass's type" },
  {
    name: 'a column that the known subclasses leave alone',
    source: 'p Vehicle.order(:id).map(&:maker_id)',
    expected: { fixed: '.pluck(:maker_id)', condition: 'no subclass of Vehicle' },
  },
];

const count: Case[] = [
  {
    name: 'a model with a callback',
    source: 'p Audited.all.length',
    expected: { fixed: 'all.count', condition: 'the callbacks of Audited' },
  },
  { name: 'a page', source: 'p Book.limit(400).extending(Paged).length', withheld: 'may be paginated' },
  { name: 'a default scope that selects', source: 'p Shelf.first.narrow_books.length', withheld: 'selects, groups' },
];

const sum: Case[] = [
  {
    name: 'decimals, whose sum Active Record would round',
    source: 'p Car.all.sum(&:price)',
    expected: { fixed: 'all.pluck(:price).sum', condition: 'no subclass of Car' },
  },
  {
    name: 'a default scope with a limit',
    source: 'p Array.new(9) { Shelf.first.few_books.sum(&:pages) }',
    expected: { fixed: 'few_books.pluck(:pages).sum', condition: 'nothing else uses' },
  },
  {
    name: 'a distinct default scope',
    source: 'p Shelf.first.distinct_books.sum(&:pages)',
    withheld: 'selects, groups',
  },
];

export const TRAP_CASES: Partial<Record<RuleId, Case[]>> = { 'n-plus-one': nPlusOne, pluck, count, sum };
