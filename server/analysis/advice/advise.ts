import { formatShare } from '../../base/text/numbers';
import { blanked, rubyOfErb } from '../../model/source/erb';
import { parseRuby, type ParsedRuby, type Position } from '../../model/source/parse';
import { splitLines } from '../../model/source/source-text';
import { SyntaxTree, type Span } from '../../model/source/syntax-tree';
import { headline, qualified, shareOf } from '../wording/phrases';
import type { Cost, Evidence } from './evidence';
import type { Edit, Finding, RepeatedQueries, Rule } from './rule';
import { count, exists, sum } from './rules/aggregates';
import { append } from './rules/append';
import { batches } from './rules/batches';
import { cacheFormat } from './rules/cache-format';
import { filterMap, find, flatMap, lazy } from './rules/chains';
import { constant } from './rules/constant';
import { frozenString } from './rules/frozen-string';
import { nPlusOne } from './rules/n-plus-one';
import { pluck } from './rules/pluck';

/** Where one finding lies inside another's edit, the rule that comes first here is the one that speaks. */
const RULES = {
  count,
  sum,
  exists,
  pluck,
  batches,
  lazy,
  find,
  'flat-map': flatMap,
  'filter-map': filterMap,
  constant,
  append,
  'cache-format': cacheFormat,
  'frozen-string': frozenString,
} satisfies Record<string, Rule>;

export type RuleId = keyof typeof RULES | 'n-plus-one';

/** The other rules' fixes add statements or comments, for which a template has no place. */
const TEMPLATE_RULES: RuleId[] = ['count', 'sum', 'exists', 'pluck', 'batches', 'append'];

export interface Range {
  start: Position;
  end: Position;
}

export interface Advice extends Cost {
  rule: RuleId;
  range: Range;
  /** The unit that pays most of the cost, and what one of its calls pays. */
  unit?: string;
  objectsPerCall?: number;
  bytesPerCall?: number;
  queries?: RepeatedQueries;
  /** The problem, its measured cost, the remedy and any condition. Plain text, with code between backticks. */
  message: string;
  /** Completes "Only if ...". Absent where the rewrite keeps behaviour whatever the rest of the program does. */
  condition?: string;
  fix?: { title: string; edits: { range: Range; newText: string }[] };
}

function measure({ sightings, isShared }: Finding, cost: Cost, evidence: Evidence) {
  const { profile, totals } = evidence.view;
  const inUnit = evidence.costliestUnit(sightings);
  const share = (metric: keyof Cost) => shareOf(inUnit ?? cost, inUnit?.totals ?? totals, metric) ?? 0;
  const metric = share('bytes') > share('objects') ? 'bytes' : 'objects';
  const worded = (text: string) => qualified(profile, isShared ? `up to ${text}` : text);
  if (!inUnit) return { text: worded(`${headline(profile, cost)}, ${formatShare(share(metric))} of all ${metric}`) };

  const { name, calls } = inUnit.unit;
  const perCall = (total: number) => Math.round(total / Math.max(calls, 1));
  const [objects, bytes] = [perCall(inUnit.objects), perCall(inUnit.bytes)];
  const figures = headline(profile, { objects, bytes });
  return {
    text: worded(`${figures} per call of ${name}, ${formatShare(share(metric))} of its ${metric}`),
    perCall: { unit: name, objectsPerCall: objects, bytesPerCall: bytes },
  };
}

function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

type Found = Finding & { rule: RuleId };

/** Whether `earlier` makes `later` pointless: it rewrites the same chain, or takes the literal out of the loop. */
function supersedes(earlier: Found, later: Found): boolean {
  if ('line' in earlier.span || 'line' in later.span) return false;
  if (['count', 'sum', 'exists', 'pluck'].includes(earlier.rule))
    return overlap(earlier.span, later.span) && later.rule !== 'n-plus-one';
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

/** A template whose Ruby cannot be read is parsed as blank, which leaves the advice that needs only lines. */
async function parseSource(text: string, path: string): Promise<{ parsed: ParsedRuby; isTemplate: boolean }> {
  if (!/\.(erb|haml|slim)$/.test(path)) return { parsed: await parseRuby(text), isTemplate: false };
  const parsed = path.endsWith('.erb') ? await parseRuby(rubyOfErb(text)) : undefined;
  return { parsed: parsed && !parsed.hasErrors ? parsed : await parseRuby(blanked(text)), isTemplate: true };
}

/** A 1-based line without the white space at its ends. */
export function rangeOfLine(text: string, line: number): Range {
  const code = splitLines(text)[line - 1] ?? '';
  const at = (character: number) => ({ line: line - 1, character });
  return { start: at(code.length - code.trimStart().length), end: at(code.trimEnd().length) };
}

/** The advice for one Ruby file or template, costliest first. Ruby that does not parse gets none. */
export async function advise(text: string, path: string, evidence: Evidence): Promise<Advice[]> {
  const { hotLines, repeats } = evidence;
  if (hotLines.size === 0 && repeats.length === 0) return [];
  const { parsed, isTemplate } = await parseSource(text, path);
  if (parsed.hasErrors) return [];
  const tree = new SyntaxTree(parsed);
  const nodes = tree.nodes.filter((node) => tree.linesOf(node).some((line) => hotLines.has(line)));

  const found: Found[] = [];
  const consider = (rule: RuleId, findings: Finding[]) => {
    for (const next of findings.map((finding) => ({ ...finding, rule })))
      if (evidence.isHot(next.sightings) && !found.some((earlier) => supersedes(earlier, next))) found.push(next);
  };
  consider('n-plus-one', nPlusOne({ tree, evidence }));
  for (const [rule, find] of Object.entries(RULES) as [RuleId, Rule][]) {
    if (isTemplate && !TEMPLATE_RULES.includes(rule)) continue;
    consider(
      rule,
      nodes.flatMap((node) => find(node, { tree, evidence }) ?? []),
    );
  }

  for (const finding of found)
    if (finding.fix && !(await stillParses(parsed.text, finding.fix.edits))) delete finding.fix;

  const rangeOf = ({ start, end }: Span) => parsed.rangeOf({ startOffset: start, length: end - start });
  return found
    .map((finding): Advice => {
      const { rule, span, problem, remedy, condition, queries, fix } = finding;
      const cost = evidence.cost(finding.sightings);
      const measured = measure(finding, cost, evidence);
      return {
        rule,
        range: 'line' in span ? rangeOfLine(text, span.line) : rangeOf(span),
        ...cost,
        ...measured.perCall,
        queries,
        message: `${problem}: ${measured.text}. ${remedy}${condition ? ` Only if ${condition}.` : ''}`,
        condition,
        fix: fix && { title: fix.title, edits: fix.edits.map((it) => ({ range: rangeOf(it), newText: it.text })) },
      };
    })
    .sort((a, b) => b.bytes - a.bytes);
}
