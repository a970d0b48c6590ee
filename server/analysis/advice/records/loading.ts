// What a call on a relation loaded, for the rules that replace the load.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { contains, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import type { Sighting } from '../evidence';
import { argumentsOf, isAny, isCall, usesOf, words } from '../ruby-shapes';
import type { RuleContext, Withheld } from '../rule';
import { callsOn, chainOf, isNamed, linesOfCall, onlyOne, startsAt } from './calls';
import { modelLoaded, queriesOf, total, type Facts, type Model, type Note } from './query-log';
import { repeatsByFile } from './repeats';

/** Below this many records a load, another kind of query costs as much as building them. */
const LEAST_RECORDS = 20;

export const LOADERS = words('to_a to_ary load records');
const ORDERS = words('order reorder');
const GIVES_AN_ARRAY = words(`
  map collect flat_map filter_map filter reject sort sort_by uniq compact pluck ids reverse to_a split keys values`);

export interface Loading {
  /** The relation or association, as written. */
  source: Node;
  /** The call on it that loaded the records: the consumer, or a `to_a` in front of that. */
  trigger: prism.CallNode;
  modelName: string;
  model: Model;
  hasCallbacks: boolean;
  recordsPerLoad: number;
  /** Whether any of the loads had this flag of the probe's. */
  has(flag: 'limited' | 'ordered' | 'joined' | 'preloads' | 'extended'): boolean;
  isAlwaysOrdered: boolean;
  sightings: Sighting[];
  isShared: boolean;
  /** Why no other query can stand in for the load, if so. It completes "No advice, as". */
  obstacle?: string;
  /** What the run showed, but another might not, and what it could not show. */
  conditions: (string | false)[];
}

function isNoRelation(node: Node | null): boolean {
  const isConstant = isAny(node, prism.ConstantReadNode, prism.ConstantPathNode);
  return isConstant || isAny(node, prism.ArrayNode, prism.HashNode) || isCall(node, GIVES_AN_ARRAY);
}

/** The call on the load's own line, or lines, in which its relation was made. */
function birthOf(load: Note, { evidence }: RuleContext) {
  const queries = queriesOf(evidence);
  const { parent } = queries.view.profile.stacks;
  const { node, frame } = load.site!;
  return queries.sitesOf(load.origin).find((site) => {
    return parent[site.node] === parent[node] && site.frame.method === frame.method && site.frame.file === frame.file;
  });
}

/** Whether `source` is the very call that made the relation, or read the association, which was loaded. */
function made(source: Node | null, load: Note, context: RuleContext): boolean {
  if (!(source instanceof prism.CallNode)) return false;
  if (load.kind === 'association') return source.name === load.association;
  const birth = birthOf(load, context);
  const line = birth && context.evidence.currentLine(birth.frame.line);
  if (!line || !linesOfCall(source, context.tree).includes(line)) return false;
  const names = source.name === 'not' ? chainOf(source).slice(0, 2) : [source];
  return birth.name === 'scope' || names.some((call) => isNamed(call, birth.name));
}

/** Which of the calls of that name on its line ran a load. */
function triggerOf(load: Note, context: RuleContext): prism.CallNode | undefined {
  const { tree, evidence } = context;
  const { frame, name } = load.site!;
  const rivals = callsOn(evidence.currentLine(frame.line)!, tree).filter((it) => isNamed(it, name));
  return onlyOne(
    rivals.filter(({ receiver }) => receiver && !isNoRelation(receiver)),
    ({ receiver }) => made(receiver, load, context),
    ({ receiver }) => startsAt(receiver, load.model, tree),
  );
}

/** Whether the code shows another use of the same records, even one that the run did not reach. */
function isReadElsewhere(source: Node, isAssociation: boolean, { tree }: RuleContext): boolean {
  if (source instanceof prism.LocalVariableReadNode) {
    return usesOf(source, tree).some((use) => use !== source && use instanceof prism.LocalVariableReadNode);
  }
  if (!isAssociation && !(source instanceof prism.InstanceVariableReadNode)) return false;
  const body = tree.ancestors(source).find((it) => it instanceof prism.DefNode) ?? tree.nodes[0]!;
  const text = tree.text(source);
  return tree.nodes.some((it) => {
    return it !== source && it.constructor === source.constructor && contains(body, it) && tree.text(it) === text;
  });
}

/** The records that `consumer` loaded. Undefined for few, for an N+1, and where it is unclear which call loaded them. */
export function loadingBy(consumer: prism.CallNode, context: RuleContext): Loading | undefined {
  const { tree, evidence } = context;
  const queries = queriesOf(evidence);
  const trigger = isCall(consumer.receiver, LOADERS) && !consumer.receiver.block ? consumer.receiver : consumer;
  const source = trigger.receiver;
  if (!source || !trigger.messageLoc) return undefined;

  const notes = evidence.nodesOn(linesOfCall(trigger, tree)).flatMap((node) => queries.at(node));
  const onLine = notes.filter((note) => {
    if (!isNamed(trigger, note.site!.name)) return false;
    return (
      note.kind === 'association' || (note.kind === 'load' && !queries.runsWithin(note, RECORD_FRAMES.loadsWithin))
    );
  });
  const loads = onLine.filter((load) => triggerOf(load, context) === trigger);
  const [first] = loads;
  const modelName = first ? modelLoaded(first) : '';
  const model = queries.model(modelName);
  if (!first || !model || loads.some((load) => modelLoaded(load) !== modelName)) return undefined;

  const has = (flag: keyof Facts) => loads.flatMap((it) => queries.queriesFor(it)).some(({ facts }) => facts[flag]);
  const recordsPerLoad = total(loads, 'amount') / total(loads, 'count');
  if (recordsPerLoad < LEAST_RECORDS) return undefined;
  const isAssociation = first.kind === 'association';
  const isFresh = loads.every((load) => {
    const birth = load.kind === 'load' && made(source, load, context) && birthOf(load, context);
    return birth && !queries.view.isOwn(queries.frameAt(birth.callee).file);
  });
  const repeats = isFresh ? [] : [...repeatsByFile(queries.view).values()].flat();
  if (repeats.some((repeat) => repeat.notes.some((note) => loads.includes(note)))) return undefined;

  // The query that stands in for the load is built and run too, so that is no part of the gain.
  const isSaved = (sighting: Sighting) => {
    const isIn = (method: RegExp) => evidence.pathOf(sighting).some(({ label }) => method.test(label));
    return isIn(RECORD_FRAMES.readsRows) || !isIn(RECORD_FRAMES.runsQuery);
  };
  const sightings = loads
    .flatMap(({ site }) => evidence.chargedBeneath(site!.node, site!.callee))
    .map((it) => ({ ...it, remains: !isSaved(it) }));
  const wasHeld = notes.some(({ kind, association }) => kind === 'held' && association === first.association);
  const isUsedAgain = () => loads.some((it) => queries.isReused(it)) || isReadElsewhere(source, isAssociation, context);
  const obstacles = [
    has('shaped') && 'the query selects, groups or locks its rows',
    has('preloads') && has('joined') && 'the query joins what it includes',
    has('unsaved') && 'some of the records were not saved',
    !isFresh && wasHeld && 'the records are at times in memory already',
    !isFresh && isUsedAgain() && 'other code uses the same records',
  ];
  const callees = new Set(loads.map(({ site }) => site!.callee));
  return {
    source,
    trigger,
    modelName,
    model,
    hasCallbacks: queries.hasCallbacks(modelName),
    recordsPerLoad,
    has,
    isAlwaysOrdered: loads.every((load) => queries.queriesFor(load).some(({ facts }) => facts.ordered)),
    sightings,
    isShared:
      evidence.hasFoldedPath(sightings) ||
      onLine.some((other) => !loads.includes(other) && callees.has(other.site!.callee)),
    obstacle: obstacles.find((it) => it !== false),
    conditions: [
      !isFresh &&
        (isAssociation
          ? 'nothing else uses these records, and none is unsaved'
          : 'this is always a relation, and nothing else uses its records'),
      has('extended') && 'the modules that extend the relation replace neither call',
      !model.allColumns && 'no paginator or other module extends the relation (this profile does not say)',
    ],
  };
}

export function withhold({ trigger, sightings }: Loading, reason: string): Withheld {
  return { span: spanOf(trigger.messageLoc!), sightings, reason };
}

/** Whether a name is that of a column, as far as the profile says. */
export function isColumn({ model }: Loading, name: string): boolean {
  return (model.allColumns ?? model.columns).includes(name);
}

/** Why the database cannot give what the records' reader of a column gives, if so. */
export function columnObstacle({ obstacle, model, has }: Loading, column: string): string | undefined {
  if (!model.columns.includes(column))
    return `\`${column}\` is not read as stored: a method, a callback or a subclass's type comes between`;
  return (
    obstacle ?? (has('preloads') ? 'the query preloads or includes, and `pluck` or `sum` may then join' : undefined)
  );
}

/** The database may answer `pluck` from an index, and then gives rows that tie in that index's order. */
export function orderCondition({ source, isAlwaysOrdered }: Loading, column: string, tree: SyntaxTree): string | false {
  if (!isAlwaysOrdered) return 'the order of the rows does not matter';
  const orders = chainOf(source).filter((call) => isCall(call, ORDERS));
  const kept = orders.slice(0, orders.findIndex(({ name }) => name === 'reorder') + 1 || undefined);
  const keys = kept.flatMap(argumentsOf).map((it) => tree.text(it));
  // Rows that tie in the column itself give the same value.
  const isTotal = keys.some((key) => new RegExp(`^:(id|${column})$|(^|, )(id|${column}): `).test(key));
  return !isTotal && 'no two rows tie in the order, or they may swap';
}

/** A subclass that the run did not meet may have an enum, a serializer or a reader of its own. */
export function columnCondition({ model, modelName }: Loading, column: string): string | false {
  return !model.hasOneClass && `no subclass of ${modelName} reads \`${column}\` in its own way`;
}
