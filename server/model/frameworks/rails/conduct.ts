// What Rails' methods may do, and which of its objects are equal, for the deeper look.
import { methodsOf, type KnownClass, type KnownMethods } from '../conduct';
import { any, argument, contains, elementAt, entry, firstOf, not, result, self, startsWith } from '../reads';
import { isOneOf, trimmed, variable } from '../reads';

const sql = trimmed(argument(0));
const isSelect = any(startsWith(sql, 'SELECT'), startsWith(sql, 'select'));
const takesLock = any(contains(sql, ' FOR UPDATE'), contains(sql, ' FOR SHARE'));
const isHarmlessStatement = any(isOneOf(argument(1), 'SCHEMA'), not(any(not(isSelect), takesLock)));

const bookkeeping = (owner: string, names: string) => methodsOf(owner, 'bookkeeping', names);

export const railsMethods: KnownMethods[] = [
  {
    ...methodsOf('ActiveRecord::ConnectionAdapters::AbstractAdapter', 'statement', 'log'),
    when: not(isHarmlessStatement),
  },
  {
    ...bookkeeping('ActiveRecord::ConnectionAdapters::QueryCache', 'select_all'),
    columns: variable(result, '@columns'),
    rows: variable(result, '@rows'),
  },
  bookkeeping('ActiveRecord::ConnectionAdapters::ConnectionPool', 'checkout checkin connection lease_connection'),
  bookkeeping('ActiveRecord::ConnectionAdapters::ConnectionPool', 'release_connection'),
  // A record works out its attributes and associations when they are first read.
  bookkeeping('ActiveModel::AttributeSet', '[] fetch_value'),
  bookkeeping('ActiveModel::LazyAttributeSet', 'fetch_value attributes default_attribute'),
  bookkeeping('ActiveRecord::Associations', 'association'),
  bookkeeping('ActiveRecord::Associations::', 'reader ids_reader load_target scope'),
  bookkeeping('ActiveSupport::TimeWithZone', 'time utc period to_datetime to_time'),
  bookkeeping('ActiveSupport::Notifications::Fanout', 'build_handle start finish'),
  bookkeeping('ActiveSupport::Notifications::Fanout::Handle', 'start finish finish_with_values'),
  methodsOf('ActiveRecord::AttributeMethods::Write', 'changesReceiver', 'write_attribute _write_attribute'),
  methodsOf('ActiveRecord::Persistence', 'changesReceiver', 'reload update_columns'),
];

const attributes = variable(self, '@attributes');
const fetched = variable(attributes, '@values');
// From Rails 7.2 the fetched values are an Array, with a Hash of their indexes.
const row = variable(fetched, '@row');
const id = firstOf(
  variable(entry(variable(attributes, '@attributes'), 'id'), '@value_before_type_cast'),
  elementAt(row, entry(variable(fetched, '@column_indexes'), 'id')),
  entry(fetched, 'id'),
);

export const railsClasses: KnownClass[] = [
  { name: 'ActiveRecord::Base', key: id, contents: firstOf(row, fetched) },
  { name: 'ActiveSupport::TimeWithZone', key: firstOf(variable(self, '@utc'), variable(self, '@time')) },
];
