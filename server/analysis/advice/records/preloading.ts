// Where `includes` goes, for associations that were fetched record by record.
import * as prism from '@ruby/prism/src/nodes.js';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { spanOf } from '../../../model/source/syntax-tree';
import { insert, type Edit, type Finding, type RuleContext } from '../rule';
import { callOn, isCall, words } from '../ruby-shapes';
import { callsOn, chainOf, isNamed, onlyOne, startsAt } from './calls';
import { push, queriesOf, total, type Facts, type Note } from './query-log';
import { hasOneSource, recordsFrom, type Repeat } from './repeats';

/** Where fewer of the records use the association, loading it for all may cost more than it saves. */
const LEAST_USE = 0.25;

const BUILDERS = words(`
  all where rewhere order reorder reverse_order in_order_of limit offset joins left_joins left_outer_joins includes
  preload eager_load references distinct select group having merge or and excluding without unscoped unscope except
  readonly page per paginate`);
/** These make a relation and load it at once. */
const FINDERS = words('first last take find find_each find_in_batches');
const WHERE_CHAIN = words('not missing associated');
const THE_RELATION = { here: 'relation' };

export type Remedy = Pick<Finding, 'span' | 'remedy' | 'conditions' | 'fix'>;

function has(notes: Note[], ...flags: (keyof Facts)[]): boolean {
  return notes.some(({ facts }) => flags.some((flag) => facts[flag]));
}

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

function preloadEdit(repeat: Repeat, call: prism.CallNode, text: string, { evidence }: RuleContext): Edit | undefined {
  const queries = queriesOf(evidence);
  const { place, owners } = repeat;
  const loads = owners.flatMap((it) => it.loads);
  if (FINDERS.has(call.name)) return insert(spanOf(call.messageLoc!).start, `${text}.`);
  if (call.arguments_ && !call.closingLoc) return undefined;
  if (loads[0]!.kind === 'association') {
    // The call gives a new relation, which has neither the association's unsaved records nor its loaded ones.
    const isOnlyUse = loads.every((load) => !queries.isReused(load) && !load.facts.unsaved);
    return isOnlyUse ? insert(spanOf(call).end, `.${text}`) : undefined;
  }
  const isScope = queries
    .nodesUp(loads[0]!.origin, place.node)
    .some((it) => RECORD_FRAMES.runsScope.test(queries.frameAt(it).method));
  const isRelation = BUILDERS.has(call.name) || WHERE_CHAIN.has(call.name) || isScope;
  return isRelation && !call.block ? insert(spanOf(call).end, `.${text}`) : undefined;
}

/** For repeats whose records come from the same call. */
export function preloading(repeats: Repeat[], line: number, context: RuleContext): Remedy {
  const { tree } = context;
  const queries = queriesOf(context.evidence);
  const [repeat] = repeats as [Repeat];
  const owners = repeats.flatMap((it) => it.owners);
  const [loads, steps] = [owners.flatMap((it) => it.loads), owners.flatMap((it) => it.steps)];
  const call = relationCall(repeat, line, context);
  const span = call ? spanOf(FINDERS.has(call.name) ? call.messageLoc! : call) : { line };
  const [{ association, model }] = repeat.notes as [Note];

  // A preload would apply the limit to all the owners together.
  const isCut = steps.some((step) => has([step], 'many') && has([step], 'limited', 'shaped'));
  if (isCut || has(steps, 'personal')) {
    return {
      span,
      remedy: `The scope of \`${association}\` rules out preloading: fetch the rows for all these records in one query.`,
    };
  }
  if (!owners.every(({ isWhole }) => isWhole)) {
    return {
      span,
      remedy: [
        `Add \`:${association}\` to the \`includes\` of `,
        THE_RELATION,
        `, under the association that loads ${model}.`,
      ],
    };
  }

  const isStored = !call || !(FINDERS.has(call.name) || callOn(call, tree));
  // `includes` may join, and then filters or repeats the rows.
  const mayJoin = has(loads, 'joined', 'shaped') || has(steps, 'polymorphic') || (isStored && has(steps, 'many'));
  const { names, pairs } = includesItems(owners.map(({ path }) => path));
  const text = `${mayJoin ? 'preload' : 'includes'}(${[...names, ...pairs].join(', ')})`;
  const isSure = repeats.every((it) => {
    const uses = total([...new Set(it.owners.map((some) => some.steps[0]!))], 'count');
    return hasOneSource(it, queries) && uses >= LEAST_USE * recordsFrom(it, queries);
  });
  // For a `has_one` with an order, a preload fetches every candidate.
  const loadsTooMuch = steps.some((step) => has([step], 'scoped') && !has([step], 'many'));
  const edit = call && isSure && !loadsTooMuch ? preloadEdit(repeat, call, text, context) : undefined;
  const hazard = isStored && !mayJoin ? 'nothing plucks or sums from the relation, which would then join' : undefined;
  return {
    span,
    remedy: [
      `\`${text}\` on `,
      THE_RELATION,
      `${mayJoin ? ', an `includes` that never joins,' : ''} fetches them all at once.`,
    ],
    conditions: [isSure ? hazard : 'most of the records that it loads need the association'],
    fix: edit && { title: `Add ${text}`, edits: [edit] },
  };
}
