import * as prism from '@ruby/prism/src/nodes.js';
import { formatInteger } from '../../../base/text/numbers';
import { spanOf } from '../../../model/source/syntax-tree';
import { takerOf } from '../blocks';
import { loadingBy, withhold } from '../records/loading';
import { isCall, words } from '../ruby-shapes';
import { fromSyntax, replace, type Matcher, type Rule } from '../rule';
import { recordsHeldOn } from './held-memory';

/** That of `find_each`. */
const BATCH_SIZE = 1000;
const VISITS = words('each each_with_index');
const TRANSFORMS = words('map collect flat_map filter_map each_with_object');

const matchBatches: Matcher = (node, context) => {
  const { tree } = context;
  if (!(node instanceof prism.CallNode)) return;
  const isVisit = isCall(node, VISITS);
  // `each` gives the records, and `find_each` nil.
  const isLast = tree.parent(node) instanceof prism.StatementsNode;
  if (!(isCall(node, VISITS) ? isLast : isCall(node, TRANSFORMS)) || !node.block || !node.messageLoc) return;
  // `map(&:customer)` keeps as much as it would free.
  if (!isVisit && !(node.block instanceof prism.BlockNode)) return;
  const loading = loadingBy(node, context);
  if (!loading || loading.recordsPerLoad <= BATCH_SIZE) return;
  if (loading.obstacle) return withhold(loading, loading.obstacle);
  if (!loading.model.hasKey) return withhold(loading, 'batches need a primary key of one column');
  if (loading.has('ordered') || loading.has('limited'))
    return withhold(loading, 'the query has an order or a limit, and batches go by the primary key');
  if (loading.has('joined')) return withhold(loading, 'the query joins, and so may repeat a key across two batches');

  const span = { start: spanOf(loading.trigger.messageLoc!).start, end: spanOf(node.messageLoc).end };
  const call = node.name === 'each' ? 'find_each' : `find_each${node.isSafeNavigation() ? '&.' : '.'}${node.name}`;
  return {
    span,
    sightings: loading.sightings,
    isShared: loading.isShared,
    held: recordsHeldOn(context.evidence, tree.linesOf(node)),
    problem: `This holds all ${formatInteger(Math.round(loading.recordsPerLoad))} ${loading.modelName} records at once`,
    remedy: `\`find_each\` holds ${formatInteger(BATCH_SIZE)} at a time: it allocates as much, but the peak stops growing with the table.`,
    conditions: [
      ...loading.conditions,
      'the block keeps no record',
      'it neither adds rows to the table nor changes those still to come',
      'the order of the ids will do',
      isVisit && takerOf(node, tree) !== 'nothing' && `nothing uses what \`${node.name}\` returns`,
    ],
    fix: tree.hasCommentIn(span)
      ? undefined
      : { title: 'Load in batches with find_each', edits: [replace(span, call)] },
  };
};

export const batches: Rule = { ...fromSyntax(matchBatches), worksInTemplates: true, lowersOnlyPeak: true };
