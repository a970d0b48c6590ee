import { spanOf } from '../../../model/source/syntax-tree';
import { attributeRead } from '../blocks';
import { columnCondition, columnObstacle, isColumn, loadingBy, orderCondition, withhold } from '../records/loading';
import { isCall, words } from '../ruby-shapes';
import { fromSyntax, overlap, replace, type Matcher, type Rule } from '../rule';

const MAP = words('map collect');

const matchPluck: Matcher = (node, context) => {
  if (!isCall(node, MAP)) return;
  const column = attributeRead(node, context.tree);
  const loading = column ? loadingBy(node, context) : undefined;
  if (!column || !loading || !isColumn(loading, column)) return;
  const obstacle = columnObstacle(loading, column);
  if (obstacle) return withhold(loading, obstacle);

  const span = { start: spanOf(loading.trigger.messageLoc!).start, end: spanOf(node).end };
  const call = `pluck(:${column})`;
  return {
    span,
    sightings: loading.sightings,
    isShared: loading.isShared,
    problem: `This builds a whole record for each row to read only \`${column}\``,
    remedy: `\`${call}\` reads the one column and builds no records.`,
    conditions: [
      ...loading.conditions,
      columnCondition(loading, column),
      orderCondition(loading, column, context.tree),
    ],
    fix: context.tree.hasCommentIn(span) ? undefined : { title: `Use ${call}`, edits: [replace(span, call)] },
  };
};

export const pluck: Rule = { ...fromSyntax(matchPluck), worksInTemplates: true, supersedes: overlap };
