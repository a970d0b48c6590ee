// What a call on a relation loaded, for the rules that replace the load.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { contains } from '../../../model/source/syntax-tree';
import type { Sighting } from '../evidence';
import { isAny, isCall, usesOf, words } from '../ruby-shapes';
import type { RuleContext } from '../rule';
import { callsOn, chainOf, isNamed, linesOfCall, onlyOne, startsAt } from './calls';
import { modelLoaded, queriesOf, total, type Facts, type Model, type Note } from './query-log';
import { repeatsByFile } from './repeats';

/** Below this many records a load, another kind of query costs as much as building them. */
const LEAST_RECORDS = 20;

export const LOADERS = words('to_a to_ary load records');
const GIVES_AN_ARRAY = words(`
  map collect flat_map filter_map filter reject sort sort_by uniq compact pluck ids reverse to_a split keys values`);

export interface Loading {
  /** The relation or association, as written. */
  source: Node;
  /** The call on it that loaded the records: the consumer, or a `to_a` in front of that. */
  trigger: prism.CallNode;
  modelName: string;
  model: Model;
  recordsPerLoad: number;
  /** Whether any of the loads had this flag of the probe's. */
  has(flag: 'limited' | 'ordered' | 'joined' | 'preloads'): boolean;
  isAlwaysOrdered: boolean;
  sightings: Sighting[];
  isShared: boolean;
  /** Whether the relation is made for this call, so that nothing else can read its records. */
  isFresh: boolean;
  /** What the run showed, but another might not. */
  condition: string | false;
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

/**
 * The records that `consumer` loaded for itself alone. Undefined where there were few, where the profile cannot tell
 * which call loaded them, and where they were shaped by the query, used again, unsaved or at times in memory already.
 */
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

  const has = (flag: keyof Facts) => loads.some(({ facts }) => facts[flag]);
  const recordsPerLoad = total(loads, 'amount') / total(loads, 'count');
  if (recordsPerLoad < LEAST_RECORDS || has('shaped') || has('unsaved') || (has('preloads') && has('joined'))) return;
  const isAssociation = first.kind === 'association';
  const isFresh = loads.every((load) => {
    const birth = load.kind === 'load' && made(source, load, context) && birthOf(load, context);
    return birth && !queries.view.isOwn(queries.frameAt(birth.callee).file);
  });
  if (!isFresh) {
    const wasHeld = notes.some(({ kind, association }) => kind === 'held' && association === first.association);
    const repeats = [...repeatsByFile(queries.view).values()].flat();
    const isRepeat = repeats.some((repeat) => repeat.notes.some((note) => loads.includes(note)));
    const isUsed = loads.some((load) => queries.isReused(load)) || isReadElsewhere(source, isAssociation, context);
    if (wasHeld || isRepeat || isUsed) return undefined;
  }

  const callees = new Set(loads.map(({ site }) => site!.callee));
  return {
    source,
    trigger,
    modelName,
    model,
    recordsPerLoad,
    has,
    isAlwaysOrdered: loads.every(({ facts }) => facts.ordered),
    sightings: loads.flatMap(({ site }) => evidence.chargedBeneath(site!.node, site!.callee)),
    isShared: onLine.some((other) => !loads.includes(other) && callees.has(other.site!.callee)),
    isFresh,
    condition:
      !isFresh &&
      (isAssociation
        ? 'nothing else uses these records, and none is unsaved'
        : 'this is always a relation, and nothing else uses its records'),
  };
}
