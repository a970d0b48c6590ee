// What a library's methods may do, for the deeper look. It must know whether a repeated call has an effect.
//
// A method that is written in Ruby needs no entry, since the tracker follows what it does. One that is written in C and
// has no entry is taken to change its receiver if its name ends in `!` or `=`. Any other may do anything, unless it is
// `new`, reads an attribute, or has a receiver that the repeated call made itself.
import type { Read } from './reads';

/**
 * `harmless`: it changes nothing that exists already.
 * `changesReceiver`: it changes its receiver, and nothing else.
 * `bookkeeping`: all that the library changes beneath it are its own caches, counters and logs. Own code that it calls is
 * followed as usual.
 * `outside`: it acts outside Ruby's objects, as by writing to an IO, sleeping or starting a thread.
 * `varies`: it reads the clock or draws a random number.
 * `statement`: it may change the database. This counts within `bookkeeping` too.
 */
export type Conduct = 'harmless' | 'changesReceiver' | 'bookkeeping' | 'outside' | 'varies' | 'statement';

export interface KnownMethods {
  /** The class or module that defines them, on itself or for its instances. `Digest::` stands for all within it. */
  owner: string;
  /** Without names, it is about those of the owner's C methods that no other entry names. */
  names?: string[];
  conduct: Conduct;
  /** Only for a method in Ruby: the entry holds for the calls that pass this test. */
  when?: Read;
  /** Only for `bookkeeping`: it returns the result of a query. These read its Array of names, and its Array of rows. */
  columns?: Read;
  rows?: Read;
}

/** A class whose instances are equal when a part of them is. It covers its subclasses. */
export interface KnownClass {
  name: string;
  /** Read from `self`. Where it is nil, the object equals only itself. */
  key: Read;
  /** What must be equal too, if a method makes the object and returns it. */
  contents?: Read;
}

const wordsOf = (text: string) => text.trim().split(/\s+/);

/** `methodsOf('Array', 'changesReceiver', 'push pop')`. */
export function methodsOf(owner: string, conduct: Conduct, names: string): KnownMethods {
  return { owner, conduct, names: wordsOf(names) };
}

/** `allMethodsOf('Math Comparable', 'harmless')`. A name that ends in `!` or `=` still means a change. */
export function allMethodsOf(owners: string, conduct: Conduct): KnownMethods[] {
  return wordsOf(owners).map((owner) => ({ owner, conduct }));
}
