// What Heapline can know of a library. The tracker's part is compiled into it: run `npm run generate` after a change.
import type { Action } from './actions';
import type { KnownClass, KnownMethods } from './conduct';

/** Watches one method, which must be written in Ruby. */
export interface Probe {
  /** Such as `Rake::Task#execute`, or `Minitest.run` for a singleton method. */
  method: string;
  /** Only some releases have it, so nothing is missing without it. */
  isOptional?: boolean;
  atCall?: Action[];
  atReturn?: Action[];
  /** In place of actions: it is the `call` of a Rack app, whose requests a `nameCall` may name. */
  isRackApp?: boolean;
}

/** Probes that are of use only together. If one fails, the profile says that this evidence is missing. */
export interface Evidence {
  /** A stable name without spaces. */
  name: string;
  /** Completes "The profile lacks". */
  provides: string;
  /** Without it there is less advice, and no figure is missing. */
  isForAdvice?: boolean;
  /** Once this module is defined, so are those of the probes, or autoloads of them. It shows that one was renamed. */
  expectedAfter?: string;
  /** Its probes are too slow for any run but a deeper look. */
  isForDeep?: boolean;
  probes: Probe[];
}

/** A frame that decides the phase. docs/numbers.md has the rule in words. */
export interface Loader {
  /** The end of the file's path. */
  file: string;
  /** By default, any part of the file. */
  method?: string;
  /**
   * `loads`: what runs beneath it is loading. `launches`: a file that it `load`s is a program, and not a library.
   * `isProgram`: the file's top level is work, although the file is required.
   */
  role: 'loads' | 'launches' | 'isProgram';
}

/** Matches a frame by its label, such as `Rails::Engine#call`, or by the path of its file. Either test is enough. */
export interface FrameTest {
  method?: RegExp;
  path?: RegExp;
}

/** A frame at which a framework takes over from own code, to serve a request or to run the whole program. */
export interface Entry {
  method: RegExp;
  /** The frame's file must match too. */
  inFile?: RegExp;
  /** What the framework is then doing, where that is worth a name. */
  activity?: string;
}

/** What a framework is doing, in its users' words. The innermost frame that has one names an allocation's part. */
export interface Activity extends FrameTest {
  name: string;
}

/** A setting or a gem that an app usually has only in development, and that can allocate more than the app does. */
export interface Setting {
  name: string;
  /** What turns it off. */
  remedy: string;
  /** Everything beneath a frame that fits `label path` is its cost, down to own code or the next Rack app. */
  beneath?: RegExp;
  /** For a gem that wraps real work: its cost ends where it calls anything but the standard library and `basics`. */
  gems?: string[];
}

/** A call that has all of some data in memory at once, where a part at a time may do. */
export interface WholeData extends FrameTest {
  is: 'read-whole' | 'built-whole';
  /** A whole sentence, with code between backticks. */
  remedy: string;
}

export interface Framework {
  evidence?: Evidence[];
  loaders?: Loader[];
  entries?: Entry[];
  /** Of two that match one frame, the earlier counts. */
  activities?: Activity[];
  /** Frames that only forward a call, so that the next one says more. */
  plumbing?: FrameTest[];
  /** Replacements that turn a frame's label into the name by which its caller knows the method. */
  familiarNames?: [label: RegExp, replacement: string][];
  /** Where one runs within another, the earlier one has the cost. */
  settings?: Setting[];
  /** The outermost that a line has called counts. */
  wholeData?: WholeData[];
  /** Of two entries that name one method, the earlier counts. */
  methods?: KnownMethods[];
  classes?: KnownClass[];
  /** Files of helpers that every gem uses. */
  basics?: RegExp;
  /** The labels of its methods named `call` that are not Rack apps. */
  notApps?: RegExp;
}

/** `loaders('loads', '/bundler.rb', 'setup', 'require')`. Without methods it stands for the whole file. */
export function loaders(role: Loader['role'], file: string, ...methods: string[]): Loader[] {
  return methods.length === 0 ? [{ role, file }] : methods.map((method) => ({ role, file, method }));
}
