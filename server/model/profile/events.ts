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

/** Records that were loaded are read again. It is about the first of them. */
export interface ReuseEvent {
  type: 'reuse';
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

export interface ModelEvent {
  type: 'model';
  model: string;
  /** The model and the classes that it inherits from. */
  lineage: string[];
  /** The columns that are read as stored, with no method or callback in between. */
  columns: string[];
  /** The attributes that hold integers or decimals. */
  numbers: string[];
  /** Whether its primary key is a single column. */
  hasKey?: boolean;
}

export type ProbeEvent = QueryEvent | LoadEvent | AssociationEvent | ReuseEvent | LinkEvent | ModelEvent;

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
