/* Generated from server/model/frameworks/ by `npm run generate`. Make changes there. */
#include "deep/known.h"

static hl_read read_0 = {.step = HL_ARGUMENT, .number = 1};
static hl_read read_1 = {.step = HL_LITERAL, .text = HL_TEXT("SCHEMA")};
static hl_read read_2 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_0, &read_1}};
static hl_read read_3 = {.step = HL_ARGUMENT};
static hl_read read_4 = {.step = HL_TRIMMED, .operand_count = 1, .operands = (hl_read *const[]){&read_3}};
static hl_read read_5 = {.step = HL_STARTS_WITH, .text = HL_TEXT("SELECT"), .operand_count = 1, .operands = (hl_read *const[]){&read_4}};
static hl_read read_6 = {.step = HL_STARTS_WITH, .text = HL_TEXT("select"), .operand_count = 1, .operands = (hl_read *const[]){&read_4}};
static hl_read read_7 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_5, &read_6}};
static hl_read read_8 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_7}};
static hl_read read_9 = {.step = HL_LITERAL, .text = HL_TEXT(" FOR UPDATE")};
static hl_read read_10 = {.step = HL_CONTAINS, .operand_count = 2, .operands = (hl_read *const[]){&read_4, &read_9}};
static hl_read read_11 = {.step = HL_LITERAL, .text = HL_TEXT(" FOR SHARE")};
static hl_read read_12 = {.step = HL_CONTAINS, .operand_count = 2, .operands = (hl_read *const[]){&read_4, &read_11}};
static hl_read read_13 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_10, &read_12}};
static hl_read read_14 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_8, &read_13}};
static hl_read read_15 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_16 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_2, &read_15}};
static hl_read read_17 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_16}};
static hl_read read_18 = {.step = HL_RESULT};
static hl_read read_19 = {.step = HL_VARIABLE, .text = HL_TEXT("@columns"), .operand_count = 1, .operands = (hl_read *const[]){&read_18}};
static hl_read read_20 = {.step = HL_VARIABLE, .text = HL_TEXT("@rows"), .operand_count = 1, .operands = (hl_read *const[]){&read_18}};
static hl_read read_21 = {.step = HL_SELF};
static hl_read read_22 = {.step = HL_VARIABLE, .text = HL_TEXT("@path"), .operand_count = 1, .operands = (hl_read *const[]){&read_21}};
static hl_read read_23 = {.step = HL_VARIABLE, .text = HL_TEXT("@attributes"), .operand_count = 1, .operands = (hl_read *const[]){&read_21}};
static hl_read read_24 = {.step = HL_VARIABLE, .text = HL_TEXT("@attributes"), .operand_count = 1, .operands = (hl_read *const[]){&read_23}};
static hl_read read_25 = {.step = HL_ENTRY, .text = HL_TEXT("id"), .operand_count = 1, .operands = (hl_read *const[]){&read_24}};
static hl_read read_26 = {.step = HL_VARIABLE, .text = HL_TEXT("@value_before_type_cast"), .operand_count = 1, .operands = (hl_read *const[]){&read_25}};
static hl_read read_27 = {.step = HL_VARIABLE, .text = HL_TEXT("@values"), .operand_count = 1, .operands = (hl_read *const[]){&read_23}};
static hl_read read_28 = {.step = HL_VARIABLE, .text = HL_TEXT("@row"), .operand_count = 1, .operands = (hl_read *const[]){&read_27}};
static hl_read read_29 = {.step = HL_VARIABLE, .text = HL_TEXT("@column_indexes"), .operand_count = 1, .operands = (hl_read *const[]){&read_27}};
static hl_read read_30 = {.step = HL_ENTRY, .text = HL_TEXT("id"), .operand_count = 1, .operands = (hl_read *const[]){&read_29}};
static hl_read read_31 = {.step = HL_ELEMENT_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_28, &read_30}};
static hl_read read_32 = {.step = HL_ENTRY, .text = HL_TEXT("id"), .operand_count = 1, .operands = (hl_read *const[]){&read_27}};
static hl_read read_33 = {.step = HL_FIRST_OF, .operand_count = 3, .operands = (hl_read *const[]){&read_26, &read_31, &read_32}};
static hl_read read_34 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_28, &read_27}};
static hl_read read_35 = {.step = HL_VARIABLE, .text = HL_TEXT("@utc"), .operand_count = 1, .operands = (hl_read *const[]){&read_21}};
static hl_read read_36 = {.step = HL_VARIABLE, .text = HL_TEXT("@time"), .operand_count = 1, .operands = (hl_read *const[]){&read_21}};
static hl_read read_37 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_35, &read_36}};

const hl_known_method hl_known_methods[] = {
    {.owner = HL_TEXT("Array"), .names = " << push append pop shift unshift prepend insert concat fill delete_at clear replace delete delete_if keep_if ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Hash"), .names = " store shift update rehash compare_by_identity clear replace delete delete_if keep_if ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("String"), .names = " << concat append_as_bytes prepend insert clear replace force_encoding setbyte bytesplice ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Set"), .names = " << add add? delete? merge subtract reset compare_by_identity clear replace delete delete_if keep_if ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Time"), .names = " localtime gmtime ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Kernel"), .names = " instance_variable_set remove_instance_variable extend ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Kernel"), .names = " !~ <=> === Array Complex Float Hash Integer Rational String __callee__ __dir__ __method__ block_given? caller caller_locations catch class clone dup enum_for eql? format freeze frozen? hash inspect instance_of? instance_variable_defined? instance_variable_get instance_variables is_a? itself kind_of? lambda loop method methods nil? object_id private_methods proc public_method public_methods public_send respond_to? respond_to_missing? send singleton_class singleton_methods sprintf throw to_enum to_s binding eval raise fail ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("BasicObject"), .names = " ! != == __id__ __send__ equal? instance_exec instance_eval initialize ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Module"), .names = " < <= <=> == === > >= ancestors class_variable_defined? class_variable_get const_defined? const_get constants include? inspect instance_method instance_methods method_defined? name private_method_defined? protected_method_defined? public_instance_methods public_method_defined? singleton_class? to_s ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Class"), .names = " allocate new subclasses superclass ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Thread"), .names = " [] current fetch handle_interrupt key? main thread_variable? thread_variable_get ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Fiber"), .names = " [] current ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Thread::Mutex"), .names = " locked? owned? synchronize ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Monitor"), .names = " enter exit mon_enter mon_exit mon_owned? mon_synchronize synchronize try_enter ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("ObjectSpace::WeakMap"), .names = " [] key? ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("ObjectSpace::WeakKeyMap"), .names = " [] key? ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Process"), .names = " pid ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("File"), .names = " absolute_path basename directory? dirname exist? expand_path extname file? fnmatch fnmatch? join path split ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Marshal"), .names = " dump load ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Time"), .names = " now ", .conduct = HL_VARIES},
    {.owner = HL_TEXT("DateTime"), .names = " now ", .conduct = HL_VARIES},
    {.owner = HL_TEXT("Process"), .names = " clock_gettime ", .conduct = HL_VARIES},
    {.owner = HL_TEXT("Kernel"), .names = " rand srand ", .conduct = HL_VARIES},
    {.owner = HL_TEXT("Array"), .names = " sample shuffle shuffle! ", .conduct = HL_VARIES},
    {.owner = HL_TEXT("Random"), .conduct = HL_VARIES},
    {.owner = HL_TEXT("Random::"), .conduct = HL_VARIES},
    {.owner = HL_TEXT("Enumerator"), .names = " next next_values peek peek_values rewind feed ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Kernel"), .names = " warn ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("IO"), .names = " read_nonblock write_nonblock readline ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("GC"), .names = " start enable disable stat count ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Thread::Queue"), .names = " pop push ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Thread::SizedQueue"), .names = " pop push ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("IO"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("File"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Dir"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("BasicSocket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Socket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("IPSocket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("TCPSocket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("UDPSocket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("UNIXSocket"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Process"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Signal"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Thread"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Fiber"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Ractor"), .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Kernel"), .names = " ` abort at_exit exec exit fork gets load open p pp print printf putc puts ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Kernel"), .names = " require require_relative select sleep spawn system trap ", .conduct = HL_OUTSIDE},
    {.owner = HL_TEXT("Array"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Hash"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Set"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("String"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Symbol"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Regexp"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("MatchData"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Range"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Struct"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Data"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Enumerable"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Enumerator"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Enumerator::"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Comparable"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Numeric"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Integer"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Float"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Rational"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Complex"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("BigDecimal"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Math"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("NilClass"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("TrueClass"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("FalseClass"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Proc"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Method"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("UnboundMethod"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Time"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Date"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("DateTime"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Encoding"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Exception"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Pathname"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("CGI::Escape"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("CGI::EscapeExt"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("ERB::Escape"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("ERB::Util"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("JSON::Ext::"), .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Digest::Class"), .names = " digest hexdigest ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("ActiveRecord::ConnectionAdapters::AbstractAdapter"), .names = " log ", .conduct = HL_STATEMENT, .when = &read_17},
    {.owner = HL_TEXT("ActiveRecord::ConnectionAdapters::QueryCache"), .names = " select_all ", .conduct = HL_BOOKKEEPING, .columns = &read_19, .rows = &read_20},
    {.owner = HL_TEXT("ActiveRecord::ConnectionAdapters::ConnectionPool"), .names = " checkout checkin connection lease_connection ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveRecord::ConnectionAdapters::ConnectionPool"), .names = " release_connection ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveModel::AttributeSet"), .names = " [] fetch_value ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveModel::LazyAttributeSet"), .names = " fetch_value attributes default_attribute ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveRecord::Associations"), .names = " association ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveRecord::Associations::"), .names = " reader ids_reader load_target scope ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveSupport::TimeWithZone"), .names = " time utc period to_datetime to_time ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveSupport::Notifications::Fanout"), .names = " build_handle start finish ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveSupport::Notifications::Fanout::Handle"), .names = " start finish finish_with_values ", .conduct = HL_BOOKKEEPING},
    {.owner = HL_TEXT("ActiveRecord::AttributeMethods::Write"), .names = " write_attribute _write_attribute ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("ActiveRecord::Persistence"), .names = " reload update_columns ", .conduct = HL_CHANGES_RECEIVER},
    {.owner = HL_TEXT("Nokogiri::Gumbo"), .names = " parse fragment ", .conduct = HL_HARMLESS},
    {.owner = HL_TEXT("Nokogiri::"), .names = " native_new read_memory ", .conduct = HL_HARMLESS},
};
const size_t hl_known_method_count = HL_COUNT_OF(hl_known_methods);

const hl_known_class hl_known_classes[] = {
    {.name = HL_TEXT("Pathname"), .key = &read_22},
    {.name = HL_TEXT("ActiveRecord::Base"), .key = &read_33, .contents = &read_34},
    {.name = HL_TEXT("ActiveSupport::TimeWithZone"), .key = &read_37},
};
const size_t hl_known_class_count = HL_COUNT_OF(hl_known_classes);
