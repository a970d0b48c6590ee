// What a probe can do with what it reads.
import type { ProbeEvent } from '../profile/events';
import type { UnitKind } from '../profile/units';
import { asRead, fields, join, type Read, type Value } from './reads';

/** As hl_action (native/ext/heapline/probes/probe.h). */
export interface Action {
  verb: string;
  kind?: UnitKind;
  isNameProvisional?: boolean;
  hasParts?: boolean;
  when?: Read;
  subject?: Read;
  name?: Read;
  place?: Read;
  event?: Read;
  amount?: Read;
  onceFor?: Read;
}

export const when = (test: Read, action: Action): Action => ({ ...action, when: test });

interface Naming {
  name: Value;
  /** Where the unit is defined. */
  place?: Read;
}

interface Beginning extends Naming {
  /** The job or test. A method that runs within another for the same subject begins no second call. */
  subject?: Read;
  /** The name is used only if no `nameCall` gives a better one. */
  isNameProvisional?: boolean;
  /** It runs several calls interleaved. See `beginPart`. */
  hasParts?: boolean;
}

/** The method's run is a call of a unit. A job is no part of a call that another thread or fiber began. */
export function beginCall(kind: UnitKind, { name, ...rest }: Beginning): Action {
  return { verb: 'BEGIN_CALL', kind, name: asRead(name), ...rest };
}

/** If the running call `hasParts`, begins a call within it for this object. That ends with the whole. */
export function beginPart(kind: UnitKind, name: Value, subject: Read): Action {
  return { verb: 'BEGIN_PART', kind, name: asRead(name), subject };
}

/** Names the innermost call of a kind, unless it has its name. */
export function nameCall(kind: UnitKind, { name, place }: Naming): Action {
  return { verb: 'NAME_CALL', kind, name: asRead(name), place };
}

/** Gives the running request its path, less what the router took from it into this Hash. Put it before `nameCall`. */
export const notePath = (subject: Read): Action => ({ verb: 'NOTE_PATH', subject });

/** Takes the running request's status and format from this Rack response, before middleware can change them. */
export const noteResponse = (subject: Read): Action => ({ verb: 'NOTE_RESPONSE', subject });

/** These set the outcome of the innermost call of a kind. A call that an exception ends has failed without them. */
export const failCall = (kind: UnitKind): Action => ({ verb: 'FAIL_CALL', kind });
export const skipCall = (kind: UnitKind): Action => ({ verb: 'SKIP_CALL', kind });
/** For a method whose exceptions the framework rescues before the call ends. */
export const failCallOnRaise = (kind: UnitKind): Action => ({ verb: 'FAIL_CALL_ON_RAISE', kind });

/** While the method runs, the thread works for the call and the line that made this object. */
export const workFor = (subject: Read): Action => ({ verb: 'WORK_FOR', subject });

/** While the method runs, the thread does not work for a call that another thread or fiber began. */
export const workApart: Action = { verb: 'WORK_APART' };

/** While the method runs, the thread works for the part that was begun for this object, if there is one. */
export const workForPart = (subject: Read): Action => ({ verb: 'WORK_FOR_PART', subject });

/** While the method runs, the thread is back in the call and the field that made this object, if that call still runs. */
export const resumeWork = (subject: Read): Action => ({ verb: 'RESUME_WORK', subject });

/** While the method runs, what the running call does counts for this GraphQL field, and for none around it. */
export const enterField = (name: Read): Action => ({ verb: 'ENTER_FIELD', name });

/** Lets the actions at the method's return read `elapsed` and `objectsMade`. */
export const measure: Action = { verb: 'MEASURE' };

/** The receiver is a queue. A thread that takes this item works for the call that made it, until it takes the next. */
export const takeFromQueue = (subject: Read): Action => ({ verb: 'TAKE_FROM_QUEUE', subject });

/** The method calls a Rack app and closes its body, so the request lasts until it returns. */
export const serveRequest: Action = { verb: 'SERVE_REQUEST' };

/** From now on, a call of this Rack app begins a request. */
export const watchApp = (subject: Read): Action => ({ verb: 'WATCH_APP', subject });

/** The method works for the request that has this Rack body. After `closeBody`, the request ends with the method. */
export const readBody = (subject: Read): Action => ({ verb: 'READ_BODY', subject });
export const closeBody = (subject: Read): Action => ({ verb: 'CLOSE_BODY', subject });

/** These add one to the queries of the running call: those that reach the database, and those that do not. */
export const countQuery: Action = { verb: 'COUNT_QUERY' };
export const countCachedQuery: Action = { verb: 'COUNT_CACHED_QUERY' };

/** Adds microseconds to the running call's time in the database. */
export const addQueryTime = (subject: Read): Action => ({ verb: 'ADD_QUERY_TIME', subject });

type EventValues<Event> = { [Field in keyof Event]: Field extends 'type' ? Event[Field] : Value };

interface Counting {
  /** The object that the event is about. */
  subject?: Read;
  /** An Integer, or an Array for its length. It is added to the event's amount. */
  amount?: Read;
  /** The event is counted only once for the same objects. */
  onceFor?: Read[];
}

export function countEvent<Event extends ProbeEvent>(
  event: EventValues<Event>,
  { subject, amount, onceFor }: Counting = {},
): Action {
  const values = fields(event as Record<string, Value>);
  return { verb: 'COUNT_EVENT', event: values, subject, amount, onceFor: onceFor && join(...onceFor) };
}

/** Counts an event that tells of the program's code. It does so during loading too and while paused, and a reset keeps it. */
export function describeCode<Event extends ProbeEvent>(event: EventValues<Event>): Action {
  return { ...countEvent(event), verb: 'DESCRIBE_CODE' };
}

/** Remembers a class for `isFlagged`. It does so during loading too, and while paused. */
export const flagClass = (subject: Read): Action => ({ verb: 'FLAG_CLASS', subject });

/** The template at this path is compiled with one line before its text. It is noted while paused too. */
export const noteAddedLine = (subject: Read): Action => ({ verb: 'NOTE_ADDED_LINE', subject });

/** Keeps the exception of the first test that fails, to say why the run did. */
export const explainFailure = (subject: Read, name?: Read): Action => ({ verb: 'EXPLAIN_FAILURE', subject, name });
