import * as prism from '@ruby/prism/src/nodes.js';
import { formatInteger } from '../../../base/text/numbers';
import { spanOf } from '../../../model/source/syntax-tree';
import { takerOf } from '../blocks';
import { loadingBy } from '../records/loading';
import { isCall, words } from '../ruby-shapes';
import { fromSyntax, replace, type Matcher, type Rule } from '../rule';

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
  // Batches go by the primary key, whatever the order, and a join may repeat a key across two of them.
  if (!loading?.model.hasKey || loading.has('ordered') || loading.has('limited') || loading.has('joined')) return;
  if (loading.recordsPerLoad <= BATCH_SIZE) return;

  const span = { start: spanOf(loading.trigger.messageLoc!).start, end: spanOf(node.messageLoc).end };
  const call = node.name === 'each' ? 'find_each' : `find_each.${node.name}`;
  return {
    span,
    sightings: loading.sightings,
    isShared: loading.isShared,
    problem: `This holds all ${formatInteger(Math.round(loading.recordsPerLoad))} ${loading.modelName} records at once`,
    remedy: `\`find_each\` holds ${formatInteger(BATCH_SIZE)} at a time: it allocates as much, but the peak stops growing with the table.`,
    conditions: [
      loading.condition,
      'the block keeps no record',
      'the order of the ids will do',
      isVisit && takerOf(node, tree) !== 'nothing' && `nothing uses what \`${node.name}\` returns`,
    ],
    fix: tree.hasCommentIn(span)
      ? undefined
      : { title: 'Load in batches with find_each', edits: [replace(span, call)] },
  };
};

export const batches: Rule = { ...fromSyntax(matchBatches), worksInTemplates: true, lowersOnlyPeak: true };
