// A line that only hands control on would, under charge `own`, pay for all that the framework does beneath it.
import { NONE, type Frame, type Profile } from '../profile/model';
import { RANK } from './charge';

/** `yield` also stands for calling a Proc, and `block` for passing one with `&`. */
export type HandOver = 'super' | 'yield' | 'block';

/** Whether a frame's line is known to do that. A stack alone cannot tell it from delegation or recursion. */
export type HandOverTest = (frame: Frame, how: HandOver) => boolean;

const VERB = '(get|post|patch|put|head|delete|options|request|process|follow_redirect!)';

/** Where a framework takes over, to serve a request or to run the whole program. */
const ENTRY = new RegExp(
  `^(${[
    '(Rails::Engine|ActionDispatch::Routing::RouteSet|Sinatra::\\w+|Grape::API(::Instance)?|Hanami::Router)[#.]call',
    'Roda::RodaPlugins::Base::ClassMethods#call',
    `(ActionDispatch::Integration::\\w+|ActionController::TestCase::Behavior)#${VERB}`,
    `(Rack::MockRequest|Rack::Test::(Session|Methods)|Capybara::RackTest::Browser)#${VERB}`,
    'Rails::Command\\.invoke|Minitest\\.run|RSpec::Core::Runner\\.(invoke|run)|Rake::Application#run',
    'RSpec::Core::Example::Procsy#(call|run)',
    '(Puma::Launcher|Sidekiq::CLI)#run',
  ].join('|')})$`,
);
const MIDDLEWARE_FILE = /\/lib\/(rack|action_dispatch\/middleware|rails\/rack)\//;
const WITHIN_METHOD = /^(?:(?:block(?: \(\d+ levels\))?|rescue|ensure) in )+/;

/** Such as `map` for `Array#map`. */
export function methodName({ method }: Frame): string {
  return method.slice(Math.max(method.lastIndexOf('#'), method.lastIndexOf('.')) + 1);
}

export function isFrameworkEntry({ files }: Profile, frame: Frame): boolean {
  const isMiddleware = frame.method.endsWith('#call') && MIDDLEWARE_FILE.test(files[frame.file]?.path ?? '');
  return isMiddleware || ENTRY.test(frame.method);
}

/** A number for each frame that its method's blocks share. */
function methodsOf({ frames }: Profile): Int32Array {
  const numbers = new Map<string, number>();
  return Int32Array.from(frames, ({ file, method }) => {
    const key = `${file} ${method.replace(WITHIN_METHOD, '')}`;
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key)!;
  });
}

/** For each node, whether a framework takes over there or beneath it. */
function entriesBeneath({ stacks: { parent, frame } }: Profile, isEntry: boolean[]): Uint8Array {
  const found = new Uint8Array(parent.length);
  for (let node = parent.length - 1; node >= 0; node--) {
    if (isEntry[frame[node]!]) found[node] = 1;
    if (found[node] && parent[node] !== NONE) found[parent[node]!] = 1;
  }
  return found;
}

/**
 * For each node, the innermost node of own code that is not a pass-through on the way to it; NONE if there is none.
 * Own code passes through where it calls the next Rack app or a test's request, yields to a library, or calls `super`.
 */
export function answerableNodes(profile: Profile, ranks: Uint8Array, handsOver: HandOverTest): Int32Array {
  const { frames, stacks } = profile;
  const { parent, frame: frameAt } = stacks;
  const isEntry = frames.map((frame) => isFrameworkEntry(profile, frame));
  const reachesEntry = entriesBeneath(profile, isEntry);
  const methodOf = methodsOf(profile);
  const answerable = new Int32Array(parent.length);
  const at = (node: number) => (node === NONE ? NONE : answerable[node]!);

  const lineDoes = (how: HandOver) => {
    const known: boolean[] = [];
    return (own: number) => (known[frameAt[own]!] ??= handsOver(frames[frameAt[own]!]!, how));
  };
  const [yields, passesBlock] = [lineDoes('yield'), lineDoes('block')];

  /** Where `node` is in a library's block that `own` runs or passes on: the call in which it was written. */
  const homeOf = (node: number, own: number) => {
    const isDirect = own === parent[node];
    if (!(isDirect ? yields(own) : passesBlock(own))) return NONE;
    for (let above = parent[own]!; above !== NONE; above = parent[above]!) {
      if (methodOf[frameAt[above]!] === methodOf[frameAt[node]!]) return above;
      // Further up, the same method is more likely another call of it.
      if (!isDirect && ranks[frameAt[above]!] === RANK.source) break;
    }
    return NONE;
  };

  const beyondWrapper = (own: number, callee: number) => {
    const [caller, name] = [frames[frameAt[own]!]!, methodName(frames[frameAt[callee]!]!)];
    if (methodName(caller) !== name) return own;
    if (name === 'call' && reachesEntry[callee]) return NONE;
    if (!handsOver(caller, 'super')) return own;
    // The `super` may be in a block of the wrapper.
    let outer = own;
    while (outer !== NONE && methodOf[frameAt[outer]!] === methodOf[frameAt[own]!]) outer = at(parent[outer]!);
    return outer;
  };

  for (let node = 0; node < parent.length; node++) {
    const [frame, own] = [frameAt[node]!, at(parent[node]!)];
    if (ranks[frame] === RANK.own) answerable[node] = node;
    else if (own === NONE || isEntry[frame]) answerable[node] = NONE;
    else if (ranks[frame] !== RANK.source) answerable[node] = own;
    else {
      const home = homeOf(node, own);
      answerable[node] = home !== NONE ? at(home) : own === parent[node] ? beyondWrapper(own, node) : own;
    }
  }
  return answerable;
}
