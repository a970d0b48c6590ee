// Where Active Record loads records, and where they are used again, for advice. The probes read what Active Record has
// worked out and stored by the time a method returns; they never ask it for anything.
import type { AssociationEvent, LinkEvent, LoadEvent, MarkEvent, ModelEvent } from '../../profile/events';
import type { CallbacksEvent, QueryEvent, ScopeEvent } from '../../profile/events';
import { countEvent, flagClass, when, type Action } from '../actions';
import type { Evidence } from '../framework';
import * as read from '../reads';
import { all, any, argument, choose, className, classOf, firstElement, firstOf, hasElements, item } from '../reads';
import { isOneOf, isPresent, nameOf, not, required, result, self, variable, type Read } from '../reads';

/** Smaller results are worth no advice, so less is noted of them. */
const MANY_RECORDS = 5;

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LOWER = UPPER.toLowerCase();
const WORD = `${UPPER}${LOWER}0123456789_`;

/** Active Record names a statement after its model and purpose. A name from the program might hold anything. */
function countStatement(name: Read): Action {
  const [model, purpose] = [read.beforeSpace(name), read.afterSpace(name)];
  const isRailsName = all(
    isOneOf(purpose, 'Load', 'Count', 'Sum', 'Average', 'Minimum', 'Maximum', 'Pluck', 'Ids', 'Exists?'),
    read.isSpelledWith(model, UPPER, `${WORD}:`),
  );
  return countEvent<QueryEvent>({
    type: 'query',
    model: choose(isRailsName, model),
    purpose: choose(isRailsName, purpose),
  });
}

function clausesOf(relation: Read) {
  const values = variable(relation, '@values');
  const has = (...clauses: string[]) => read.hasEntry(values, ...clauses);
  const refersToOthers = not(read.hasOnly(read.entry(values, 'references'), variable(relation, '@table', '@name')));
  return {
    limited: has('limit', 'offset'),
    ordered: has('order'),
    joined: any(has('joins', 'left_outer_joins', 'eager_load'), refersToOthers),
    preloads: has('includes', 'preload'),
    shaped: has('eager_load', 'select', 'group', 'having', 'distinct', 'from', 'lock', 'with'),
    extended: has('extending'),
  };
}

const namesOf = (model: Read) => ({ model: className(model), base: nameOf(variable(model, '@base_class')) });

const typeOf = (model: Read, name: Read) => classOf(read.entryAt(variable(model, '@attribute_types'), name));

/** Whether the database gives a column one of these types. */
function isColumnOf(model: Read, name: Read, ...types: string[]): Read {
  const column = read.entryAt(variable(model, '@columns_hash'), name);
  return isOneOf(variable(column, '@sql_type_metadata', '@type'), ...types);
}

/** The columns whose reader gives just what `pluck` would, in the model and in each of its subclasses. */
function describe(model: Read, records: Read): Action {
  const [columns, key] = [variable(model, '@columns_hash'), variable(model, '@primary_key')];
  const hasPlainReader = choose(
    isOneOf(item, 'id'),
    all(isOneOf(key, 'id'), read.isDefinedBy(model, item, 'ActiveRecord::AttributeMethods::PrimaryKey')),
    all(read.isSpelledWith(item, `${LOWER}_`, WORD), read.isDefinedBy(model, item, '::GeneratedAttributeMethods')),
  );
  // A subclass has no types until its first record is made.
  const subclassType = typeOf(read.subclass, item);
  const hasOneType = read.holdsForSubclasses(
    model,
    any(not(subclassType), read.isSame(subclassType, typeOf(model, item))),
  );
  const isPlain = all(hasPlainReader, hasOneType);
  const isReadAsUsual = all(
    not(read.isFlagged(model)),
    read.isDefinedBy(model, '_read_attribute', 'ActiveRecord::AttributeMethods::Read'),
    read.isDefinedBy(model, 'init_with_attributes', 'ActiveRecord::Core'),
  );
  const isAlone = read.holdsForSubclasses(model, read.isSame(read.subclass, model));
  const event = countEvent<ModelEvent>(
    {
      type: 'model',
      model: className(model),
      lineage: read.lineage(model),
      columns: read.keysWhere(choose(isReadAsUsual, columns), isPlain),
      allColumns: read.keysWhere(columns, item),
      integers: read.keysWhere(columns, all(isColumnOf(model, item, 'integer'), isIntegerType(typeOf(model, item)))),
      hasOneClass: all(isAlone, not(read.hasEntry(columns, 'type'))),
      hasKey: read.isText(key),
    },
    { onceFor: [model, columns] },
  );
  // A model whose schema was reset while its records were made has none to read.
  return when(all(hasElements(records, MANY_RECORDS), columns), event);
}

function noteCallbacks(model: Read): Action {
  const event = { type: 'callbacks', model: className(model), hasAny: read.isFlagged(model) } as const;
  return when(model, countEvent<CallbacksEvent>(event, { onceFor: [model] }));
}

function isIntegerType(type: Read): Read {
  return isOneOf(
    nameOf(type),
    'ActiveModel::Type::Integer',
    'ActiveModel::Type::BigInteger',
    'ActiveRecord::Type::UnsignedInteger',
    'ActiveRecord::ConnectionAdapters::SQLite3Adapter::SQLite3Integer',
  );
}

function traitsOf(reflection: Read) {
  const through = variable(reflection, '@delegate_reflection');
  const declared = firstOf(through, reflection);
  const polymorphic = read.hasEntry(variable(declared, '@options'), 'polymorphic');
  const isDirect = not(any(through, polymorphic));
  const scope = choose(isDirect, variable(reflection, '@scope'));
  const key = variable(reflection, '@foreign_key');
  return {
    association: required(variable(declared, '@name')),
    declaredIn: className(required(variable(declared, '@active_record'))),
    to: choose(not(polymorphic), nameOf(variable(reflection, '@klass'))),
    key: choose(all(isDirect, not(scope), not(variable(reflection, '@type'))), key),
    polymorphic,
    through: isPresent(through),
    scoped: all(scope, not(read.takesArguments(scope))),
    personal: read.takesArguments(scope),
  };
}

const isList = (value: Read) => hasElements(value, 0);

function countReuse(records: Read): Action {
  const event = countEvent<MarkEvent>({ type: 'reuse' }, { subject: firstElement(records) });
  return when(hasElements(records, MANY_RECORDS), event);
}

function relationLoaded(): Action[] {
  // The variable is `@model` from Rails 8.
  const model = required(firstOf(variable(self, '@model'), variable(self, '@klass')));
  const hasValues = required(variable(self, '@values'));
  const event = countEvent<LoadEvent>(
    { type: 'load', ...namesOf(model), ...clausesOf(self) },
    { subject: self, amount: result },
  );
  return [when(all(isList(result), hasValues), event), describe(model, result), noteCallbacks(model)];
}

const owner = required(variable(self, '@owner'));
const reflection = required(variable(self, '@reflection'));
const target = variable(self, '@target');
const ofAssociation = { ...namesOf(classOf(owner)), ...traitsOf(reflection) };

/** Ruby and the database agree on which integers and UUIDs are equal. For text they may not. */
function keysOf(holder: Read, referenced: Read): Read {
  const isExact = (model: Read, name: Read) => isColumnOf(model, name, 'integer', 'uuid');
  const chosen = read.entry(variable(reflection, '@options'), 'primary_key');
  const areExact = all(
    isExact(holder, variable(reflection, '@foreign_key')),
    any(not(chosen), isExact(referenced, chosen)),
  );
  return choose(areExact, 'exact', 'loose');
}

function associationFetched(): Action[] {
  const isParent = read.isA(self, 'ActiveRecord::Associations::BelongsToAssociation');
  const [ours, theirs] = [classOf(owner), variable(reflection, '@klass')];
  const keys = keysOf(choose(isParent, ours, theirs), choose(isParent, theirs, ours));
  const isCollection = read.isA(self, 'ActiveRecord::Associations::CollectionAssociation');
  const counting = { subject: owner, amount: result };
  const one = countEvent<AssociationEvent>({ type: 'association', ...ofAssociation, keys, parent: isParent }, counting);
  const clauses = clausesOf(variable(self, '@association_scope'));
  const many = countEvent<AssociationEvent>(
    { type: 'association', ...ofAssociation, ...clauses, keys, many: isList(result), unsaved: isPresent(target) },
    counting,
  );
  return [
    when(all(isList(result), not(isCollection)), one),
    when(all(isList(result), isCollection), many),
    describe(variable(reflection, '@klass'), choose(isCollection, result)),
    noteCallbacks(theirs),
  ];
}

function scopeBuilt(): Action[] {
  const model = className(firstOf(variable(result, '@model'), variable(result, '@klass')));
  const clauses = clausesOf(result);
  const isNarrowed = any(read.hasEntry(variable(result, '@values'), 'where'), ...Object.values(clauses));
  return [when(isNarrowed, countEvent<ScopeEvent>({ type: 'scope', model, ...clauses }))];
}

function collectionRead(): Action[] {
  const isHeld = any(variable(self, '@loaded'), isPresent(target), variable(owner, '@new_record'));
  const held = countEvent<AssociationEvent>({ type: 'held', ...ofAssociation }, { subject: firstElement(target) });
  const reader = countEvent<AssociationEvent>({ type: 'reader', ...ofAssociation }, { subject: owner });
  return [when(all(result, isList(target), isHeld), held), when(all(result, isList(target), not(isHeld)), reader)];
}

function preloaded(klass: Read, preloadedReflection: Read): Action {
  const { declaredIn, association, polymorphic, through } = traitsOf(preloadedReflection);
  const to = choose(not(any(polymorphic, through)), nameOf(klass));
  return countEvent<LinkEvent>({ type: 'link', model: declaredIn, association, to, polymorphic });
}

export const records: Evidence = {
  name: 'records',
  provides: 'what Active Record loaded, so there is no advice on queries and records',
  isForAdvice: true,
  expectedAfter: 'ActiveRecord::Base',
  probes: [
    { method: 'ActiveRecord::ConnectionAdapters::QueryCache#select_all', atCall: [countStatement(argument(1))] },
    {
      method: 'ActiveRecord::ConnectionAdapters::QueryCache#cache_notification_info',
      atCall: [countEvent<MarkEvent>({ type: 'cached-query' })],
    },
    { method: 'ActiveRecord::Relation#exec_queries', atReturn: relationLoaded() },
    { method: 'ActiveRecord::Relation#load', atCall: [countReuse(variable(self, '@records'))] },
    { method: 'ActiveRecord::Associations::Association#find_target', atReturn: associationFetched() },
    // The first gives the target's default scope, and the second each scope of the association and of its steps.
    { method: 'ActiveRecord::Associations::Association#target_scope', atReturn: scopeBuilt() },
    { method: 'ActiveRecord::Associations::AssociationScope#eval_scope', atReturn: scopeBuilt() },
    { method: 'ActiveRecord::Associations::CollectionAssociation#reader', atReturn: collectionRead() },
    { method: 'ActiveRecord::Associations::CollectionAssociation#load_target', atCall: [countReuse(target)] },
    {
      method: 'ActiveRecord::Associations::Preloader::Association#initialize',
      atCall: [preloaded(argument(0), argument(2))],
    },
    {
      // A program may have Active Record without Action View.
      method: 'ActionView::CollectionCaching#cache_collection_render',
      isOptional: true,
      atCall: [
        when(read.hasEntry(variable(self, '@options'), 'cached'), countEvent<MarkEvent>({ type: 'cached-render' })),
      ],
    },
    {
      // Such a callback may change a record after it is read. Active Support keeps callbacks where no read can reach.
      method: 'ActiveSupport::Callbacks::ClassMethods#set_callback',
      atCall: [when(isOneOf(argument(0), 'find', 'initialize'), flagClass(self))],
    },
  ],
};
