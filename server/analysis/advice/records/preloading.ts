// Where `preload` goes, for associations that were fetched record by record. `includes` may join, and so change results.
import * as prism from '@ruby/prism/src/nodes.js';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { spanOf } from '../../../model/source/syntax-tree';
import { insert, type Edit, type Finding, type RuleContext } from '../rule';
import { callOn, isCall, words } from '../ruby-shapes';
import { unitOfContext } from '../unit-costs';
import { callsOn, chainOf, isNamed, onlyOne, startsAt } from './calls';
import { obstacleTo, preloadConditions } from './preload-risks';
import { modelLoaded, push, queriesOf, type Note } from './query-log';
import { hasOneSource, type Repeat } from './repeats';

const BUILDERS = words(`
  all where rewhere order reorder reverse_order in_order_of limit offset joins left_joins left_outer_joins includes
  preload eager_load references distinct select group having merge or and excluding without unscoped unscope except
  readonly page per paginate`);
/** These make a relation and load it at once. */
const FINDERS = words('first last take find find_each find_in_batches');
const WHERE_CHAIN = words('not missing associated');
const THE_RELATION = { here: 'relation' };
const BATCH_IN_FIELD = ' So does a Dataloader source in the field, which costs other operations nothing.';

export type Remedy = Pick<Finding, 'span' | 'remedy' | 'conditions' | 'fix' | 'whyNoFix'>;

/** Such as `:author, shelf: [:room, { books: :loans }]`, in items. */
function includesItems(paths: string[][]): { names: string[]; pairs: string[] } {
  const tails = new Map<string, string[][]>();
  for (const [name, ...tail] of paths) if (name) push(tails, name, tail);
  const [names, pairs]: [string[], string[]] = [[], []];
  for (const [name, some] of tails) {
    const inner = includesItems(some);
    const items = [...inner.names, ...(inner.pairs.length > 0 ? [`{ ${inner.pairs.join(', ')} }`] : [])];
    if (items.length === 0) names.push(`:${name}`);
    else pairs.push(`${name}: ${items.length > 1 ? `[${items.join(', ')}]` : items[0]}`);
  }
  return { names, pairs };
}

/** The call that made a repeat's relation, or that read the association which holds its records. */
function relationCall({ place, owners }: Repeat, line: number, { tree }: RuleContext): prism.CallNode | undefined {
  const [load] = owners[0]!.loads as [Note];
  const calls = callsOn(line, tree);
  const isScope = (call: prism.CallNode) =>
    !BUILDERS.has(call.name) && !FINDERS.has(call.name) && !call.block && !!call.receiver;
  const named = calls.filter((call) => {
    if (load.kind === 'association') return call.name === load.association;
    return isNamed(call, place.name) || (place.name === 'scope' && isScope(call));
  });
  // A scope's frame does not bear its name. The relation that is loaded comes from the last of a chain.
  const isLast = (it: prism.CallNode) => !named.some((other) => chainOf(other.receiver).includes(it));
  const call = onlyOne(named, (it) => startsAt(it, load.model, tree), isLast);
  const outer = call && callOn(call, tree);
  return call?.name === 'where' && isCall(outer, WHERE_CHAIN) ? outer : call;
}

/** The edit, or why there is none. */
function preloadEdit(repeat: Repeat, call: prism.CallNode, text: string, { evidence }: RuleContext): Edit | string {
  const queries = queriesOf(evidence);
  const { place, owners } = repeat;
  const loads = owners.flatMap((it) => it.loads);
  const dot = call.isSafeNavigation() ? '&.' : '.';
  if (FINDERS.has(call.name)) return insert(spanOf(call.messageLoc!).start, `${text}${dot}`);
  if (call.arguments_ && !call.closingLoc) return `the arguments of \`${call.name}\` have no parentheses`;
  const edit = insert(spanOf(call).end, `${dot}${text}`);
  if (loads[0]!.kind === 'association') {
    // The call gives a new relation, which has neither the association's unsaved records nor its loaded ones.
    const isHeld = queries.at(place.node).some((it) => it.kind === 'held' && it.association === call.name);
    const isOnlyUse = !isHeld && loads.every((load) => !queries.isReused(load) && !load.facts.unsaved);
    return isOnlyUse
      ? edit
      : `other code uses the records of \`${call.name}\`, and \`preload\` would load a second set`;
  }
  const isInScope = (stack: number) =>
    queries.nodesUp(stack, place.node).some((it) => RECORD_FRAMES.runsScope.test(queries.frameAt(it).method));
  // A scope that loads its records gives an Array.
  const isScope =
    isInScope(loads[0]!.origin) && !loads.some(({ stack }) => queries.nodesUp(stack).includes(place.callee));
  const isRelation = BUILDERS.has(call.name) || WHERE_CHAIN.has(call.name) || isScope;
  return isRelation && !call.block ? edit : `\`${call.name}\` may not give a relation`;
}

/** Whether a relation that is kept may be the start of another, whose `select` leaves out the key of the association. */
function mayBeNarrowed(call: prism.CallNode, loads: Note[], { tree, evidence }: RuleContext): boolean {
  if (FINDERS.has(call.name) || callOn(call, tree)) return false;
  const log = queriesOf(evidence);
  const isNear = (other: Note, load: Note) => {
    if (other.context !== load.context || other.model !== modelLoaded(load)) return false;
    const isInUnit =
      unitOfContext(log.view, load.context) !== undefined || log.view.profile.contexts![load.context]!.withoutTest;
    return isInUnit || other.site!.frame.file === load.site!.frame.file;
  };
  // One that comes straight from its model is derived from no other.
  const isDerived = ({ origin }: Note) =>
    !log
      .nodesUp(origin, log.siteOf(origin)?.node)
      .some((it) => RECORD_FRAMES.startsRelation.test(log.frameAt(it).method));
  const narrowed = log.view.memo('narrowed loads', () =>
    log.notes.filter(
      (it) =>
        it.kind === 'load' &&
        it.site &&
        it.facts.shaped &&
        isDerived(it) &&
        !log.runsWithin(it, RECORD_FRAMES.loadsWithin),
    ),
  );
  return narrowed.some((it) => loads.some((load) => isNear(it, load)) && !loads.includes(it));
}

/** For repeats whose records come from the same call. */
export function preloading(repeats: Repeat[], line: number, context: RuleContext): Remedy {
  const queries = queriesOf(context.evidence);
  const [repeat] = repeats as [Repeat];
  const owners = repeats.flatMap((it) => it.owners);
  const call = relationCall(repeat, line, context);
  const span = call ? spanOf(FINDERS.has(call.name) ? call.messageLoc! : call) : { line };
  const [{ association, model }] = repeat.notes as [Note];

  const [obstacle] = owners.flatMap(({ steps }) => steps.flatMap((step) => obstacleTo(step, queries) ?? []));
  if (obstacle) {
    const remedy = 'Fetch the rows for all these records in one query, and look each up in a hash.';
    return { span, remedy, whyNoFix: obstacle };
  }
  const conditions = preloadConditions(repeats, context);
  if (!owners.every(({ isWhole }) => isWhole)) {
    return {
      span,
      remedy: [`Preload \`:${association}\` on `, THE_RELATION, `, under the association that loads ${model}.`],
      conditions,
      whyNoFix: `the profile does not show which association loads ${model}`,
    };
  }

  const { names, pairs } = includesItems(owners.map(({ path }) => path));
  const text = `preload(${[...names, ...pairs].join(', ')})`;
  let edit = call ? preloadEdit(repeat, call, text, context) : 'the profile does not show which call made the relation';
  if (!repeats.every((it) => hasOneSource(it, queries))) edit = 'the records also come from other relations';
  const isNarrowed =
    call &&
    mayBeNarrowed(
      call,
      owners.flatMap((it) => it.loads),
      context,
    );
  return {
    span,
    remedy: [`\`${text}\` on `, THE_RELATION, ' fetches them all at once.', repeat.field ? BATCH_IN_FIELD : ''],
    conditions: [...conditions, isNarrowed && 'nothing narrows this relation with a `select` that leaves out the key'],
    ...(typeof edit === 'string' ? { whyNoFix: edit } : { fix: { title: `Add ${text}`, edits: [edit] } }),
  };
}
