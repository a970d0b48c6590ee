// What a probe can read. The tracker does it in C, sends no message to the program's objects, and changes none of them.
// Whatever is not there reads as nil, and a test passes unless it gives nil or false.

/** One step, as in hl_read (native/ext/heapline/probes/probe.h). */
export interface Read {
  step: string;
  text?: string;
  number?: number;
  operands: (Read | undefined)[];
}

/** A string stands for itself. */
export type Value = Read | string;

const literal = (text: string): Read => ({ step: 'LITERAL', text, operands: [] });

export const asRead = (value: Value): Read => (typeof value === 'string' ? literal(value) : value);

function step(name: string, operands: (Value | undefined)[] = [], detail?: Pick<Read, 'text' | 'number'>): Read {
  return { step: name, ...detail, operands: operands.map((it) => (it === undefined ? it : asRead(it))) };
}

/** The receiver of the probe's method. */
export const self = step('SELF');

/** One of the method's leading parameters, from 0. */
export const argument = (number: number) => step('ARGUMENT', [], { number });

/** What the method returns; nil when an exception passes. */
export const result = step('RESULT');

/** At the return of a method that `measure` began with: its microseconds, and the objects that it allocated. */
export const elapsed = step('ELAPSED');
export const objectsMade = step('OBJECTS_MADE');

/** The key that `keysWhere` is testing, and its value; or the element that `listOf` is naming. */
export const item = step('ITEM');
export const itemValue = step('ITEM_VALUE');

/** The class that `holdsForSubclasses` is testing. */
export const subclass = step('SUBCLASS');

/** An instance variable, such as `@name`. Each further name is read from the one before. */
export const variable = (of: Read, ...names: string[]) =>
  names.reduce((object, text) => step('VARIABLE', [object], { text }), of);

/** What a Hash holds under a String or a Symbol with this text. */
export const entry = (hash: Read, text: string) => step('ENTRY', [hash], { text });

/** Like `entry`, for a key that is read. */
export const entryAt = (hash: Read, key: Read) => step('ENTRY_AT', [hash, key]);

export const firstElement = (array: Read) => step('FIRST_ELEMENT', [array]);
export const elementAt = (array: Read, index: Read) => step('ELEMENT_AT', [array, index]);
export const classOf = (object: Read) => step('CLASS_OF', [object]);

/** The name that Ruby has for a class or a module. */
export const nameOf = (module: Read) => step('NAME_OF', [module]);

/** The first that is not nil. */
export const firstOf = (...values: Value[]) => step('FIRST_OF', values);

export const className = (klass: Read) => firstOf(nameOf(klass), '(anonymous)');

export const choose = (test: Read, then: Value, otherwise?: Value) => step('CHOOSE', [test, then, otherwise]);

/** Where this is nil, the library is not as the probe expects. The probe turns itself off, and the profile says so. */
export const required = (value: Read) => step('REQUIRED', [value]);

export const beforeSpace = (text: Read) => step('BEFORE_SPACE', [text]);
export const afterSpace = (text: Read) => step('AFTER_SPACE', [text]);
export const trimmed = (text: Read) => step('TRIMMED', [text]);

/** False for nil, false, an empty text and an empty Array. */
export const isPresent = (value: Read) => step('IS_PRESENT', [value]);

export const not = (test: Read) => step('NOT', [test]);
export const all = (...tests: Read[]) => step('ALL', tests);
export const any = (...tests: Read[]) => step('ANY', tests);

/** Whether the two are one object. */
export const isSame = (one: Read, other: Read) => step('IS_SAME', [one, other]);

/** Whether the object's class, or one that it inherits from, has this name. */
export const isA = (object: Read, text: string) => step('IS_A', [object], { text });

/** Whether it is a String or a Symbol. */
export const isText = (value: Read) => step('IS_TEXT', [value]);

/** Whether it is an Array with at least so many elements. */
export const hasElements = (array: Read, number: number) => step('HAS_ELEMENTS', [array], { number });

/** False if it is an Array with an element that does not have this text. */
export const hasOnly = (array: Read, text: Read) => step('HAS_ONLY', [array, text]);

/** Whether a Hash holds something that `isPresent` under one of these keys. */
export const hasEntry = (hash: Read, ...keys: string[]) => step('HAS_ENTRY', [hash, ...keys]);

export const isOneOf = (text: Read, ...choices: string[]) => step('IS_ONE_OF', [text, ...choices]);
export const startsWith = (whole: Read, text: string) => step('STARTS_WITH', [whole], { text });

/** Whether the parts stand somewhere in a text, one straight after another. */
export const contains = (whole: Read, ...parts: Value[]) => step('CONTAINS', [whole, ...parts]);

/** Whether a text starts with one of the first characters, and has only the others after that. */
export const isSpelledWith = (text: Read, first: string, others: string) =>
  step('IS_SPELLED_WITH', [text, first, others]);

export const takesArguments = (proc: Read) => step('TAKES_ARGUMENTS', [proc]);

/** Whether the class and all its subclasses get the method from a module whose name ends so. It is slow. */
export const isDefinedBy = (klass: Read, method: Value, moduleEnding: string) =>
  step('IS_DEFINED_BY', [klass, method], { text: moduleEnding });

/** Whether `flagClass` has been given the class, one that it inherits from, or a subclass. It is slow. */
export const isFlagged = (klass: Read) => step('IS_FLAGGED', [klass]);

/** Whether a test of `subclass` passes for the class and for all that inherit from it. It is slow. */
export const holdsForSubclasses = (klass: Read, test: Read) => step('HOLDS_FOR_SUBCLASSES', [klass, test]);

/** Only for a unit's name. Texts and Integers are joined, and anything else is left out. */
export const join = (...parts: Value[]) => step('JOIN', parts);

/** Only within `join`: a text for each `item` of an Array, with commas, and `...` in place of all after the `most`. */
export const listOf = (array: Read, text: Read, most: number) => step('LIST_OF', [array, text], { number: most });

/** Only for an event. A field holds a text, true or a list, and is left out otherwise. */
export function fields(values: Record<string, Value>): Read {
  const named = Object.entries(values).map(([text, value]) => step('FIELD', [value], { text }));
  return step('FIELDS', named);
}

/** Only for a field: the keys of a Hash that pass a test of `item`. */
export const keysWhere = (hash: Read, test: Read) => step('KEYS_WHERE', [hash, test]);

/** Only for a field: the names of a class and of those that it inherits from. */
export const lineage = (klass: Read) => step('LINEAGE', [klass]);

/** These three say where a unit is defined. */
export const methodPlace = (klass: Read, method: Value) => step('METHOD_PLACE', [klass, method]);
export const blockPlace = (proc: Read) => step('BLOCK_PLACE', [proc]);
export const place = (path: Read, line: Read) => step('PLACE', [path, line]);
