// How a preload could give other records than fetching them one by one, or cost more.
import { isFolded } from '../../../model/profile/folded';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import type { Clauses } from '../../../model/profile/events';
import { formatIn } from '../../../model/query/scope';
import type { RuleContext } from '../rule';
import { changesParent, setsGlobalState } from './loop-effects';
import { push, queriesOf, total, type Note, type QueryLog } from './query-log';
import { loadsFrom, type Repeat } from './repeats';
import { Surroundings } from './surroundings';

/** Where fewer of the records use the association, loading it for all may cost more than it saves. */
const LEAST_USE = 0.5;

const UNSEEN_SURROUNDINGS =
  'nothing between the load and the loop changes, scopes or caches what is preloaded (this profile is too large to say)';

type Condition = string | false;

function isScopedBy(step: Note, log: QueryLog, ...clauses: (keyof Clauses)[]): boolean {
  // The query of a single record always has a limit, so only its scopes tell.
  const parts = [...log.scopesOf(step), ...(step.facts.many ? log.queriesFor(step) : [])];
  return parts.some(({ facts }) => clauses.some((clause) => facts[clause]));
}

/** Why an association cannot be preloaded, if so. It completes "There is no quick fix, as". */
export function obstacleTo(step: Note, log: QueryLog): string | undefined {
  const { association, facts } = step;
  const scope = `a scope of \`${association}\`${facts.through ? ', of one of its steps,' : ''} or of its model`;
  if (facts.personal) return `the scope of \`${association}\` takes the record, and so differs for each`;
  if (isScopedBy(step, log, 'limited')) return `${scope} has a limit, which a preload would apply to all together`;
  if (isScopedBy(step, log, 'shaped')) return `${scope} selects or groups, which a preload would do for all together`;
  if (!facts.many && !facts.parent && isScopedBy(step, log, 'ordered'))
    return `${scope} picks one row by its order, and a preload would ${facts.through ? 'pick another' : 'load them all'}`;
  return undefined;
}

function resultConditions(step: Note, around: Surroundings[], context: RuleContext): Condition[] {
  const log = queriesOf(context.evidence);
  const { through, keys, many, scoped, parent, to } = step.facts;
  const name = `\`${step.association}\``;
  const scopes = log.scopesOf(step);
  const isUnchecked = !keys || (scoped && !many && scopes.length === 0);
  return [
    !!isUnchecked && `no scope of ${name} or of its model has a limit (this profile does not say)`,
    !!through &&
      (many
        ? `the order of ${name} does not matter, and its steps have few rows and no limit (a preload builds them all)`
        : `each step of ${name} finds one row at most`),
    keys === 'loose' && !through && `the keys of ${name} match letter for letter, as a preload compares them in Ruby`,
    around.some(
      (it) =>
        it.differIn(RECORD_FRAMES.switchesQueries) || (scopes.length > 0 && it.differIn(RECORD_FRAMES.switchesState)),
    ) &&
      `${name} gives the same where the records are loaded: a block such as \`unscoped\` is around only one of the two`,
    scopes.length > 0 &&
      (setsGlobalState(step, context) || around.some((it) => it.runsBetween('setsState'))) &&
      `no scope of ${name} or of its model reads what the loop sets`,
    !!parent &&
      log.hasCallbacks(to) &&
      `it is enough that the callbacks of ${to} run once for a record that many share`,
    (changesParent(step, context) || around.some((it) => it.runsBetween('changes'))) &&
      'the loop does not change the rows or records that are preloaded',
  ];
}

/**
 * The units that load a repeat's relation and make little use of the association. Each is named, unless it has the N+1
 * itself or stands for the work outside any unit.
 */
function idleUnits(repeat: Repeat, log: QueryLog): (string | undefined)[] {
  const { contexts, units } = log.view.profile;
  const unitOf = ({ context }: Note) => {
    const [unit, format = 'html'] = [units?.[contexts![context]!.units.at(-1) ?? -1], formatIn(contexts![context]!)];
    return unit && !unit.shown && format !== 'html' ? `${unit.name} (${format})` : unit?.name;
  };
  const uses = [...new Set(repeat.owners.map(({ steps }) => steps[0]!))];
  const loads = new Map<string | undefined, Note[]>();
  for (const load of loadsFrom(repeat, log)) push(loads, unitOf(load), load);
  return [...loads].flatMap(([unit, some]) => {
    const own = uses.filter((use) => unitOf(use) === unit);
    const fetches = new Set([...own, ...log.fetchesLike(uses[0]!, some)]);
    // Owners that were themselves preloaded may be far fewer than the relation's records.
    const preloads = own.flatMap(({ origin, context, facts }) =>
      log
        .loadsOf(origin)
        .filter(
          (it) => it.context === context && it.facts.base === facts.base && log.runsWithin(it, RECORD_FRAMES.preloads),
        ),
    );
    const owners = total(preloads.length > 0 ? [...new Set(preloads)] : some, 'amount');
    return total([...fetches], 'count') < LEAST_USE * owners ? [own.length > 0 ? undefined : unit] : [];
  });
}

function costConditions(repeat: Repeat, around: Surroundings[], log: QueryLog): Condition[] {
  const name = `\`${repeat.notes[0]!.association}\``;
  const idle = idleUnits(repeat, log);
  const named = idle.filter((unit) => unit !== undefined);
  const others =
    named.length > 2 ? `${named.slice(0, 2).join(', ')} and ${named.length - 2} more` : named.join(' and ');
  const isSparse = repeat.owners.some(({ steps }) =>
    steps.slice(1).some((step, at) => {
      const outer = steps[at]!;
      return total(log.fetchesLike(step, [outer]), 'count') < LEAST_USE * outer.amount;
    }),
  );
  const isInResolver = log
    .nodesUp(repeat.place.node)
    .some((it) => RECORD_FRAMES.resolvesField.test(log.frameAt(it).method));
  const seen = others && ` (${others} made little or no use of it, and would pay for it)`;
  return [
    isInResolver
      ? `most operations that use this resolver ask for ${name}${seen}`
      : (idle.length > 0 || isSparse) && `most of the records need ${name}${seen}`,
    around.some((it) => it.isBeneathCache()) &&
      'the cache around the loop mostly misses: a preload also runs when it hits, and then only adds cost',
  ];
}

/** Each completes "Only if". None is left where the run shows that the preload gives the same for less. */
export function preloadConditions(repeats: Repeat[], context: RuleContext): string[] {
  const log = queriesOf(context.evidence);
  const conditions = repeats.flatMap((repeat) => {
    const fetches = repeat.owners.flatMap(({ loads, steps }) =>
      steps.map((step) => ({ step, around: loads.map((load) => new Surroundings(log, load, step)) })),
    );
    return [
      ...fetches.flatMap(({ step, around }) => resultConditions(step, around, context)),
      ...costConditions(
        repeat,
        fetches.flatMap(({ around }) => around),
        log,
      ),
    ];
  });
  conditions.push(isFolded(log.view.profile) && UNSEEN_SURROUNDINGS);
  return [...new Set(conditions.filter((it) => it !== false))];
}
