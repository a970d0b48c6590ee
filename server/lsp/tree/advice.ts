// The list of what to do, for the unit that is on show or else for the run.
import path from 'node:path';
import type { Entry } from '../../analysis/advice/to-do';
import { entrySentence, entryShareText, listShareText, offersDeeperLook } from '../../analysis/advice/to-do-wording';
import { adviceSentences } from '../../analysis/advice/wording';
import { escapeMarkdown, printable } from '../../base/text/escape';
import { formatBytes, formatCount, formatShare } from '../../base/text/numbers';
import { LOOK_DEEPER_COMMAND } from '../../protocol/launch';
import type { TreeNode } from '../../protocol/tree';
import { planOnShow, type ListedAdvice, type Plan } from '../../session/advice';
import { thresholdOf } from '../advice';
import type { FeatureContext } from '../context';
import { idOf, type Address } from './address';
import { noteNode, pageOf } from './nodes';

const MOST_METHODS = 5;

const rowOf = ({ file, advice: { rule, range } }: ListedAdvice) =>
  `${file} ${range.start.line} ${range.start.character} ${rule}`;

/** Code between backticks stays code, and all else is text. */
const asMarkdown = (sentence: string) =>
  sentence
    .split(/`([^`]+)`/)
    .map((part, at) => (at % 2 === 0 ? escapeMarkdown(part) : `\`${printable(part)}\``))
    .join('');

function adviceNode({ workspace }: FeatureContext, { view }: Plan, item: ListedAdvice, id: string): TreeNode {
  const { advice, file, line } = item;
  const place = `${path.basename(file)}:${line}`;
  return {
    id,
    kind: 'advice',
    label: printable(advice.problem.replaceAll('`', '')),
    description: printable(place),
    tooltip: adviceSentences(view.profile, advice, place).map(asMarkdown).join('\n\n'),
    state: 'leaf',
    position: { uri: workspace.uriOf(item.path), line: line - 1 },
  };
}

function entryNode(context: FeatureContext, plan: Plan, entry: Entry<ListedAdvice>): TreeNode {
  const [first] = entry.items as [ListedAdvice];
  const node = adviceNode(context, plan, first, idOf('advice', { row: rowOf(first) }));
  const { held } = first.advice;
  const worth = held ? `${formatBytes(held.bytes)} held` : entryShareText(entry);
  const total = entrySentence(plan.view.profile, plan.shown, entry);
  return {
    ...node,
    description: [worth, node.description].filter(Boolean).join(' · '),
    brief: {
      label: [worth.replace(/ of \w+$/, ''), node.label].filter(Boolean).join(' · '),
      description: node.description,
    },
    tooltip: [node.tooltip, escapeMarkdown(total)].filter(Boolean).join('\n\n'),
    state: entry.items.length > 1 ? 'collapsed' : 'leaf',
  };
}

function methodNodes(context: FeatureContext, { shown, costliestMethods }: Plan): TreeNode[] {
  const nodes = costliestMethods(shown.unit, MOST_METHODS).map(({ method, file, line, objects, share }): TreeNode => {
    const description = `${formatCount(objects)} objects (${formatShare(share)})`;
    return {
      id: idOf('advice', { row: `${file} ${method}` }),
      kind: 'method',
      label: printable(method),
      description,
      brief: {
        label: printable(`${formatShare(share)} · ${method}`),
        description: `${formatCount(objects)} objects`,
      },
      tooltip: escapeMarkdown(`${method}: ${description}`),
      state: 'leaf',
      position: context.positionOf(file, line),
    };
  });
  return [noteNode(nodes.length > 0 ? 'No rule fits. These methods allocate the most.' : 'No rule fits.'), ...nodes];
}

function deeperNode(): TreeNode {
  return {
    ...noteNode('Look deeper'),
    description: 'for repeated and unused work',
    tooltip: 'Runs the program again, up to five times slower, and watches the calls of your methods.',
    command: LOOK_DEEPER_COMMAND,
  };
}

export async function adviceNodes(context: FeatureContext, address: Address): Promise<TreeNode[]> {
  const threshold = thresholdOf(context);
  if (threshold === undefined) return [noteNode('Advice is turned off in the settings.')];
  const plan = await planOnShow(context.session, threshold);
  if (!plan) return [noteNode('Advice needs a Ruby profile that Heapline recorded.')];
  const { entries, saves } = plan.shown;
  if (address.row !== undefined) {
    const [, ...rest] = entries.find(({ items }) => rowOf(items[0]!) === address.row)?.items ?? [];
    return rest.map((item) => adviceNode(context, plan, item, idOf('advice', { ...address, steps: [rowOf(item)] })));
  }
  const page = pageOf('advice', address, entries, (entry) => entryNode(context, plan, entry));
  if (address.skip) return page;
  return [
    ...(entries.length > 0 ? page : methodNodes(context, plan)),
    ...(entries.length > 1 && saves.objects > 0
      ? [noteNode(`Together: ${listShareText(plan.shown)} of the objects.`)]
      : []),
    ...(offersDeeperLook(plan.view.profile) && context.client.decorations ? [deeperNode()] : []),
  ];
}
