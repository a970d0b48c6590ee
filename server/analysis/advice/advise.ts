import { formatShare } from '../../base/text/numbers';
import type { ProfileView } from '../../model/query/view';
import { parseRuby, type Position } from '../../model/source/parse';
import { SyntaxTree, type Span } from '../../model/source/syntax-tree';
import { headline, qualified, shareOf } from '../wording/phrases';
import type { Cost, Evidence } from './evidence';
import type { Edit, Finding, Rule } from './rule';
import { append } from './rules/append';
import { cacheFormat } from './rules/cache-format';
import { filterMap, find, flatMap, lazy } from './rules/chains';
import { constant } from './rules/constant';
import { frozenString } from './rules/frozen-string';
import { pluck } from './rules/pluck';

/** Where one finding lies inside another's edit, the rule that comes first here is the one that speaks. */
const RULES = {
  pluck,
  lazy,
  find,
  'flat-map': flatMap,
  'filter-map': filterMap,
  constant,
  append,
  'cache-format': cacheFormat,
  'frozen-string': frozenString,
} satisfies Record<string, Rule>;

export type RuleId = keyof typeof RULES;

export interface Range {
  start: Position;
  end: Position;
}

export interface Advice extends Cost {
  rule: RuleId;
  range: Range;
  /** The problem, its measured cost, the remedy and any condition. Plain text, with code between backticks. */
  message: string;
  /** Completes "Only if ...". Absent where the rewrite keeps behaviour whatever the rest of the program does. */
  condition?: string;
  fix?: { title: string; edits: { range: Range; newText: string }[] };
}

function describe({ problem, remedy, condition, isShared }: Finding, cost: Cost, view: ProfileView): string {
  const share = (metric: keyof Cost) => shareOf(cost, view.totals, metric) ?? 0;
  const metric = share('bytes') > share('objects') ? 'bytes' : 'objects';
  const figures = `${headline(view.profile, cost)}, ${formatShare(share(metric))} of all ${metric}`;
  const measured = qualified(view.profile, isShared ? `up to ${figures}` : figures);
  return `${problem}: ${measured}. ${remedy}${condition ? ` Only if ${condition}.` : ''}`;
}

function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

/** Whether `earlier` makes `later` pointless: it rewrites the same chain, or takes the literal out of the loop. */
function supersedes(earlier: { rule: RuleId; span: Span }, later: { rule: RuleId; span: Span }): boolean {
  if (earlier.rule === 'lazy')
    return (
      ['flat-map', 'filter-map'].includes(later.rule) &&
      earlier.span.start <= later.span.start &&
      overlap(earlier.span, later.span)
    );
  return (
    ['constant', 'cache-format'].includes(earlier.rule) &&
    later.rule === 'frozen-string' &&
    overlap(earlier.span, later.span)
  );
}

/** A last guard against a spelling of Ruby that a rule did not foresee. */
async function stillParses(text: string, edits: Edit[]): Promise<boolean> {
  let bytes = Buffer.from(text);
  for (const edit of edits.toSorted((a, b) => b.start - a.start)) {
    bytes = Buffer.concat([bytes.subarray(0, edit.start), Buffer.from(edit.text), bytes.subarray(edit.end)]);
  }
  return !(await parseRuby(bytes.toString())).hasErrors;
}

/** The advice for one Ruby file, costliest first. Text that does not parse gets none. */
export async function advise(text: string, evidence: Evidence): Promise<Advice[]> {
  const { hotLines } = evidence;
  if (hotLines.size === 0) return [];
  const parsed = await parseRuby(text);
  if (parsed.hasErrors) return [];
  const tree = new SyntaxTree(parsed);
  const nodes = tree.nodes.filter((node) => tree.linesOf(node).some((line) => hotLines.has(line)));

  const found: (Finding & { rule: RuleId; cost: Cost })[] = [];
  for (const rule of Object.keys(RULES) as RuleId[]) {
    for (const finding of nodes.flatMap((node) => RULES[rule](node, { tree, evidence }) ?? [])) {
      const next = { ...finding, rule, cost: evidence.cost(finding.sightings) };
      if (evidence.isHot(next.cost) && !found.some((earlier) => supersedes(earlier, next))) found.push(next);
    }
  }

  for (const finding of found) if (finding.fix && !(await stillParses(text, finding.fix.edits))) delete finding.fix;

  const rangeOf = ({ start, end }: Span) => parsed.rangeOf({ startOffset: start, length: end - start });
  return found
    .sort((a, b) => b.cost.bytes - a.cost.bytes)
    .map(({ rule, cost, fix, ...finding }) => ({
      rule,
      range: rangeOf(finding.span),
      ...cost,
      message: describe(finding, cost, evidence.view),
      condition: finding.condition,
      fix: fix && { title: fix.title, edits: fix.edits.map((edit) => ({ range: rangeOf(edit), newText: edit.text })) },
    }));
}
