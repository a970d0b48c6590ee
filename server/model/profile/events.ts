// What probes see beside allocations. An event holds names from the code and the schema, and never a value.

/** What a query had beside its conditions. */
export interface Clauses {
  /** A limit or an offset. */
  limited?: boolean;
  ordered?: boolean;
  joined?: boolean;
  preloads?: boolean;
  /** Its rows are not simply those of the table, as with `select`, `group` or `distinct`. */
  shaped?: boolean;
  /** Modules extend it, as a paginator's do, and may replace its methods. */
  extended?: boolean;
}

export interface AssociationFacts {
  /** The class in which the association is declared. */
  declaredIn?: string;
  /** The model that it leads to. */
  to?: string;
  /** The foreign key of a plain association, once Active Record has worked it out. */
  key?: string;
  polymorphic?: boolean;
  through?: boolean;
  /** It has a scope that is the same for every owner. */
  scoped?: boolean;
  /** It has a scope that takes the owner. */
  personal?: boolean;
  /** It is a collection. Only an `association` event says so. */
  many?: boolean;
  /** It is a `belongs_to`. Only an `association` event says so. */
  parent?: boolean;
  /**
   * `exact` where its keys are integers or UUIDs, and `loose` otherwise. Only an `association` event says so, and not in
   * older profiles, which also lack `extended`, and the events of scopes and caches.
   */
  keys?: string;
  /** It held records already when it fetched the rest. */
  unsaved?: boolean;
}

/** A SELECT, even one that the query cache answered. The fields are there if Active Record named it, as in `Book Count`. */
export interface QueryEvent {
  type: 'query';
  model?: string;
  purpose?: string;
}

/** A relation made its records. It is about the relation, and its amount is the number of records. */
export interface LoadEvent extends Clauses {
  type: 'load';
  model: string;
  /** The class whose table the model shares. */
  base?: string;
}

/**
 * `association`: it fetched its records. The event is about the owner, and its amount is the number of records.
 * `reader`: a collection that is not in memory was asked for. The event is about the owner.
 * `held`: one that is in memory was asked for. The event is about its first record.
 */
export interface AssociationEvent extends Clauses, AssociationFacts {
  type: 'association' | 'reader' | 'held';
  /** The owner's. */
  model: string;
  base?: string;
  association: string;
}

/** One of the scopes that went into an association's query: its own, a step's, or the default scope of its target. */
export interface ScopeEvent extends Clauses {
  type: 'scope';
  model: string;
}

/**
 * `reuse`: records that were loaded are read again. The event is about the first of them.
 * `cached-query`: the query cache answered a SELECT.
 * `cached-render`: a collection is rendered with `cached:`, whether or not caching is on.
 */
export interface MarkEvent {
  type: 'reuse' | 'cached-query' | 'cached-render';
}

/** The model and its subclasses have this association. */
export interface LinkEvent {
  type: 'link';
  model: string;
  association: string;
  /** Absent where the association goes through another, or is polymorphic. */
  to?: string;
  polymorphic?: boolean;
}

/** Whether a model, or one of its subclasses, has an `after_find` or `after_initialize`. */
export interface CallbacksEvent {
  type: 'callbacks';
  model: string;
  hasAny?: boolean;
}

export interface ModelEvent {
  type: 'model';
  model: string;
  /** The model and the classes that it inherits from. */
  lineage: string[];
  /** The columns that are read as stored, with no method or callback in between. */
  columns: string[];
  /** This and the next two are absent in older profiles, whose `columns` may have another type in a subclass. */
  allColumns?: string[];
  /** The columns that are integers both in the database and in Ruby. */
  integers?: string[];
  /** It has no subclass, and no `type` column that could name one. */
  hasOneClass?: boolean;
  /** Whether its primary key is a single column. */
  hasKey?: boolean;
}

/** The events of Active Record that every run has. */
export type RecordEvent =
  QueryEvent | LoadEvent | AssociationEvent | ScopeEvent | CallbacksEvent | MarkEvent | LinkEvent | ModelEvent;

/** An own method was called. The stack ends in it, and the amount is the objects of those calls, with all beneath. */
export interface MethodCallEvent {
  type: 'method-call';
  /** Such a call is compared with no other. */
  hasBlock?: boolean;
  /** The receiver can be given a variable, and was made by the same call of a unit. Outside units, by the run. */
  hasFreshReceiver?: boolean;
}

/**
 * Those of the calls whose receiver and arguments equal an earlier one's in the same call of a unit. The origin is the
 * stack of the innermost repeat around them, if there is one.
 */
export interface RepeatEvent {
  type: 'repeat';
  /** The earlier receiver was the same object, and not just an equal one. */
  hasSameReceiver?: boolean;
}

/**
 * Why the result of the method at the stack cannot simply be remembered. The origin is where that showed.
 *
 * A repeat returned an `other-result` or raised; made a `change` to an older object or a variable; acted `outside`, as
 * on an IO; read what `varies`, such as the clock; ran a `statement` other than SELECT; or did something `unknown`.
 * `result-changed` and `argument-changed`: what a call returned or was given was changed later.
 */
export const OBSTACLES = [
  ...(['other-result', 'change', 'outside', 'varies', 'statement', 'unknown'] as const),
  ...(['result-changed', 'argument-changed'] as const),
];

export interface ObstacleEvent {
  type: 'obstacle';
  cause: (typeof OBSTACLES)[number];
}

/** A query's rows had much text in this column. The amount is its bytes. */
export interface LargeColumnEvent {
  type: 'large-column';
  column: string;
}

/** A query gave the same rows as an earlier one in the same call of a unit. */
export interface SameRowsEvent {
  type: 'same-rows';
}

/** A record's column was read. It is about the record's set of attributes. */
export interface ColumnReadEvent {
  type: 'column-read';
  column: string;
}

/** An association that is in memory was asked for. It is about its first record. The model is the one that declares it. */
export interface AssociationReadEvent {
  type: 'association-read';
  model: string;
  association: string;
}

/** A step of preloading an association. The amount is the objects that no other association needs. */
export interface PreloadCostEvent {
  type: 'preload-cost';
  model: string;
  association: string;
}

/** The events that only a deeper look has. */
export type DeepEvent =
  | (MethodCallEvent | RepeatEvent | ObstacleEvent)
  | (LargeColumnEvent | SameRowsEvent | ColumnReadEvent | AssociationReadEvent | PreloadCostEvent);

/** A statement reached the database. The amount is in microseconds. */
export interface QueryTimeEvent {
  type: 'query-time';
}

/** The field of its context was resolved: once, or if there is an amount, for that many objects. */
export interface ResolutionEvent {
  type: 'resolution';
  /** The Ruby class or module of the field's type, and the field's name in the schema. */
  owner: string;
  name: string;
}

/** The stack defined a GraphQL field. It is in no unit, even if it happened in one. */
export interface FieldDefinitionEvent extends Omit<ResolutionEvent, 'type'> {
  type: 'field-definition';
}

export type ProbeEvent = RecordEvent | DeepEvent | QueryTimeEvent | ResolutionEvent | FieldDefinitionEvent;

const APART_FROM_RECORDS = new Set<ProbeEvent['type']>([
  ...(['method-call', 'repeat', 'obstacle'] as const),
  ...(['query-time', 'resolution', 'field-definition'] as const),
]);

/** Whether advice on Active Record is what the event is for. */
export const isAboutRecords = ({ type }: ProbeEvent) => !APART_FROM_RECORDS.has(type);

/** How often an event occurred during work, at one stack and in one context. */
export interface EventCount {
  event: ProbeEvent;
  stack: number;
  /** The stack that allocated the object which it is about, where there is one and that is known. */
  origin?: number;
  context: number;
  count: number;
  /** A sum that goes with the event, such as of rows read. */
  amount: number;
  /** In how many calls of the innermost unit it occurred, and how often in the call that had it most. 0 outside any. */
  calls: number;
  most: number;
}
