// What the methods of Ruby and its standard library may do.
import { allMethodsOf, methodsOf, type KnownClass, type KnownMethods } from './conduct';
import { self, variable } from './reads';

const CHANGES_COLLECTION = 'clear replace delete delete_if keep_if';

const changes = [
  methodsOf(
    'Array',
    'changesReceiver',
    `<< push append pop shift unshift prepend insert concat fill delete_at ${CHANGES_COLLECTION}`,
  ),
  methodsOf('Hash', 'changesReceiver', `store shift update rehash compare_by_identity ${CHANGES_COLLECTION}`),
  methodsOf(
    'String',
    'changesReceiver',
    '<< concat append_as_bytes prepend insert clear replace force_encoding setbyte bytesplice',
  ),
  methodsOf(
    'Set',
    'changesReceiver',
    `<< add add? delete? merge subtract reset compare_by_identity ${CHANGES_COLLECTION}`,
  ),
  methodsOf('Time', 'changesReceiver', 'localtime gmtime'),
  methodsOf('Kernel', 'changesReceiver', 'instance_variable_set remove_instance_variable extend'),
];

const harmlessByName = [
  methodsOf(
    'Kernel',
    'harmless',
    `!~ <=> === Array Complex Float Hash Integer Rational String __callee__ __dir__ __method__ block_given? caller
     caller_locations catch class clone dup enum_for eql? format freeze frozen? hash inspect instance_of?
     instance_variable_defined? instance_variable_get instance_variables is_a? itself kind_of? lambda loop method methods
     nil? object_id private_methods proc public_method public_methods public_send respond_to? respond_to_missing? send
     singleton_class singleton_methods sprintf throw to_enum to_s binding eval raise fail`,
  ),
  methodsOf('BasicObject', 'harmless', '! != == __id__ __send__ equal? instance_exec instance_eval initialize'),
  methodsOf(
    'Module',
    'harmless',
    `< <= <=> == === > >= ancestors class_variable_defined? class_variable_get const_defined? const_get constants
     include? inspect instance_method instance_methods method_defined? name private_method_defined?
     protected_method_defined? public_instance_methods public_method_defined? singleton_class? to_s`,
  ),
  methodsOf('Class', 'harmless', 'allocate new subclasses superclass'),
  methodsOf('Thread', 'harmless', '[] current fetch handle_interrupt key? main thread_variable? thread_variable_get'),
  methodsOf('Fiber', 'harmless', '[] current'),
  methodsOf('Thread::Mutex', 'harmless', 'locked? owned? synchronize'),
  methodsOf('Monitor', 'harmless', 'enter exit mon_enter mon_exit mon_owned? mon_synchronize synchronize try_enter'),
  methodsOf('ObjectSpace::WeakMap', 'harmless', '[] key?'),
  methodsOf('ObjectSpace::WeakKeyMap', 'harmless', '[] key?'),
  methodsOf('Process', 'harmless', 'pid'),
  methodsOf(
    'File',
    'harmless',
    'absolute_path basename directory? dirname exist? expand_path extname file? fnmatch fnmatch? join path split',
  ),
  methodsOf('Marshal', 'harmless', 'dump load'),
];

const varies = [
  methodsOf('Time', 'varies', 'now'),
  methodsOf('DateTime', 'varies', 'now'),
  methodsOf('Process', 'varies', 'clock_gettime'),
  methodsOf('Kernel', 'varies', 'rand srand'),
  methodsOf('Array', 'varies', 'sample shuffle shuffle!'),
  ...allMethodsOf('Random Random::', 'varies'),
];

const outside = [
  methodsOf('Enumerator', 'outside', 'next next_values peek peek_values rewind feed'),
  // These are written in Ruby, but do their work in C.
  methodsOf('Kernel', 'outside', 'warn'),
  methodsOf('IO', 'outside', 'read_nonblock write_nonblock readline'),
  methodsOf('GC', 'outside', 'start enable disable stat count'),
  ...['Thread::Queue', 'Thread::SizedQueue'].map((owner) => methodsOf(owner, 'outside', 'pop push')),
  ...allMethodsOf('IO File Dir BasicSocket Socket IPSocket TCPSocket UDPSocket UNIXSocket', 'outside'),
  ...allMethodsOf('Process Signal Thread Fiber Ractor', 'outside'),
  methodsOf('Kernel', 'outside', '` abort at_exit exec exit fork gets load open p pp print printf putc puts'),
  methodsOf('Kernel', 'outside', 'require require_relative select sleep spawn system trap'),
];

const HARMLESS_OWNERS = `
  Array Hash Set String Symbol Regexp MatchData Range Struct Data Enumerable Enumerator Enumerator:: Comparable
  Numeric Integer Float Rational Complex BigDecimal Math NilClass TrueClass FalseClass Proc Method UnboundMethod
  Time Date DateTime Encoding Exception Pathname CGI::Escape CGI::EscapeExt ERB::Escape ERB::Util JSON::Ext::`;

export const rubyMethods: KnownMethods[] = [
  ...changes,
  ...harmlessByName,
  ...varies,
  ...outside,
  ...allMethodsOf(HARMLESS_OWNERS, 'harmless'),
  methodsOf('Digest::Class', 'harmless', 'digest hexdigest'),
];

export const rubyClasses: KnownClass[] = [{ name: 'Pathname', key: variable(self, '@path') }];
