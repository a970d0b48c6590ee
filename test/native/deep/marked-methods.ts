/**
 * Each `def` ends in what a deeper look must find: `repeats`, `distinct`, or the obstacle that keeps it quiet. `WORK`
 * stands for an expression that allocates, and is no own method.
 */
export const MARKED_METHODS = `require "date"
require "stringio"
NUMBERS = (1..30).to_a.freeze
LOG, SEEN, COUNTS, TEXT, SLOTS = StringIO.new, [], Hash.new(0), +"", [0]
NULL = File.open(File::NULL, "w")
Tally = Struct.new(:count)
TALLY = Tally.new(0)
Point = Struct.new(:x, :y)
$calls = 0
hidden = 0
COUNTER = -> { hidden += 1 }
class Box; attr_accessor :value; end
BOX = Box.new
# Comparing these in Ruby would end the program.
class Touchy
  def hash = exit!(3)
  def ==(_other) = exit!(3)
  def eql?(_other) = exit!(3)
end
TOUCHY = Touchy.new
BY_TOUCHY = {}.compare_by_identity.tap { _1[TOUCHY] = 1 }

class Page
  @@made = 0
  def initialize = (@count = 0; @flag = nil; @row = 0)
  def plain = WORK # repeats
  def by_text(_text) = WORK # repeats
  def by_collections(_list, _options = {}, size: 1) = WORK # repeats
  def by_numbers(*_numbers) = WORK # repeats
  def by_dates(_date, _time) = WORK # repeats
  def by_struct(_point) = WORK # repeats
  def by_identity(_object, _hash) = WORK # repeats
  def builds_inside = WORK.then { list = []; list << 1; list[0] = { a: 1 }; list[0][:b] = +"x" << "y"; list } # repeats
  def writes_to_own_buffer = WORK.then { io = StringIO.new; io.write("x"); io.string } # repeats
  def counts_in_own_local = (total = 0; NUMBERS.each { total += _1.to_s.size }; total) # repeats
  def remembers_a_part = (@part ||= "p"; @@prefix ||= "q"; $suffix ||= "r"; WORK) # repeats
  def swaps_and_restores = (old = @flag; @flag = true; size = WORK; @flag = old; size) # repeats
  define_method(:defined_by_block) { WORK } # repeats

  def by_row(_row) = WORK # distinct
  def by_changed_hash(_totals) = WORK # distinct
  def by_new_object(_object) = WORK # distinct
  def by_float_or_integer(_number) = WORK # distinct
  def by_date(_date) = WORK # distinct
  def given_a_block = WORK + yield # distinct

  def reads_changing_state = WORK + @row # other-result
  def gives_new_object = WORK.then { Object.new } # other-result
  def sets_variable = (@count += 1; WORK) # change
  def sets_same_value = (@marked = true; WORK) # change
  def sets_in_a_block = NUMBERS.map { @count += 1; _1.to_s }.size # change
  def sets_global = ($calls += 1; WORK) # change
  def sets_class_variable = (@@made += 1; WORK) # change
  def sets_captured_local = (COUNTER.call; WORK) # change
  def pushes = (SEEN << 1; WORK) # change
  def stores = (COUNTS[:all] += 1; WORK) # change
  def stores_at_literal = (COUNTS["last"] = 1; WORK) # change
  def stores_in_array = (SLOTS[0] += 1; WORK) # change
  def appends = (TEXT << "x"; WORK) # change
  def keeps_what_it_makes = (SEEN.push(NUMBERS.map(&:to_s)); nil) # change
  def changes_argument(options) = (options.delete(:gone); WORK) # change
  def sets_attribute = (BOX.value = 1; WORK) # change|unknown
  def sets_member = (TALLY.count += 1; WORK) # change|unknown
  def sets_thread_local = (Thread.current[:seen] = true; WORK) # outside|unknown
  def changes_only_late = (SEEN << 2 if @row == 17; WORK) # change
  def changes_in_a_callee = (touch; WORK) # change
  def touch = (@count += 1; nil)
  def sets_in_rescue = (begin; Integer("x"); rescue ArgumentError; @count += 1; end; WORK) # change|unknown
  def evaluates = (instance_eval("@count += 1"); WORK) # unknown
  def writes_to_older_buffer = (LOG.write("x"); WORK) # unknown
  def writes_to_file = (NULL.puts("x"); WORK) # outside
  def opens_file = (File.open(File::NULL, "w") { _1.write("x") }; WORK) # outside
  def sleeps = (sleep 0; WORK) # outside
  def starts_thread = (Thread.new { 1 }.join; WORK) # outside
  def draws = WORK + (rand > 2 ? 1 : 0) # varies
  def reads_clock = WORK + (Time.now.year / 10_000) # varies
  def result_is_changed = { size: WORK } # result-changed
  def part_of_result_is_changed = { list: [WORK] } # result-changed

  def row(number, totals)
    @row = number
    totals[:open] += 1
    PLAIN.each { send(_1) }
    by_text("name #{number % 2}")
    by_collections([1, ["a"]], { "k" => [:v] }, size: number % 2)
    by_numbers(1e300, 2**80, 3r)
    by_dates(number.even? ? Date.new(2024, 2, 29) : Date.jd(2_460_370), Time.at(5))
    by_struct(Point.new(1, 2..3))
    by_identity(TOUCHY, BY_TOUCHY)
    by_row(number)
    by_changed_hash(totals)
    by_new_object(Object.new)
    by_float_or_integer(number.even? ? number : (number - 1).to_f)
    by_date(Date.new(2024, 1, 1) + number)
    given_a_block { 1 }
    changes_argument({ gone: 1 })
    result_is_changed[:more] = 1
    part_of_result_is_changed[:list] << 1
  end
  CALLED_ABOVE = /\\A(by_|given|touch|row|changes_argument)|result_is/
  PLAIN = instance_methods(false).grep_v(CALLED_ABOVE).sort
end

3.times do
  Heapline.unit("page") { page, totals = Page.new, { open: 0 }; 20.times { page.row(_1, totals) } }
  GC.start
end
puts [SEEN.size, COUNTS, TEXT.size, $calls, hidden].inspect
`.replaceAll('WORK', 'NUMBERS.map(&:to_s).size');
