import { blanked, rubyOfErb } from '../../model/source/erb';
import { parseRuby, type ParsedRuby } from '../../model/source/parse';
import { splitLines } from '../../model/source/source-text';
import { SyntaxTree, type Span } from '../../model/source/syntax-tree';
import { shareOf } from '../wording/phrases';
import type { Advice, Range } from './advice';
import type { Cost, Evidence } from './evidence';
import type { Edit, Finding, Rule } from './rule';
import { RULES, type RuleId } from './rules';

type Found = Finding & { id: RuleId; rule: Rule };

function measure({ sightings }: Finding, evidence: Evidence): Cost & Pick<Advice, 'share' | 'perCall'> {
  const cost = evidence.cost(sightings);
  const inUnit = evidence.costliestUnit(sightings);
  const fraction = (metric: keyof Cost) => shareOf(inUnit ?? cost, inUnit?.totals ?? evidence.view.totals, metric) ?? 0;
  const metric = fraction('bytes') > fraction('objects') ? 'bytes' : 'objects';
  const mean = (total: number) => Math.round(total / Math.max(inUnit!.unit.calls, 1));
  return {
    ...cost,
    share: { metric, fraction: fraction(metric) },
    perCall: inUnit && { unit: inUnit.unit.name, objects: mean(inUnit.objects), bytes: mean(inUnit.bytes) },
  };
}

function supersedes(earlier: Found, later: Found): boolean {
  if ('line' in earlier.span || 'line' in later.span) return false;
  return earlier.rule.supersedes?.(earlier.span, later.span, later.rule) ?? false;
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
  const { view, file, thresholdPercent, hotLines } = evidence;
  const rules = (Object.entries(RULES) as [RuleId, Rule][]).filter(([, rule]) =>
    rule.concerns(view, file, thresholdPercent),
  );
  if (rules.length === 0) return [];
  const { parsed, isTemplate } = await parseSource(text, path);
  if (parsed.hasErrors) return [];
  const tree = new SyntaxTree(parsed);
  const hotNodes = tree.nodes.filter((node) => tree.linesOf(node).some((line) => hotLines.has(line)));

  const found: Found[] = [];
  for (const [id, rule] of rules) {
    if (isTemplate && !rule.worksInTemplates) continue;
    for (const finding of rule.find({ tree, evidence, hotNodes })) {
      const next = { ...finding, id, rule };
      if (evidence.isHot(next.sightings) && !found.some((earlier) => supersedes(earlier, next))) found.push(next);
    }
  }

  for (const finding of found)
    if (finding.fix && !(await stillParses(parsed.text, finding.fix.edits))) delete finding.fix;

  const rangeOf = ({ start, end }: Span) => parsed.rangeOf({ startOffset: start, length: end - start });
  return found
    .map((finding): Advice => {
      const { id, rule, span, problem, remedy, conditions = [], isShared = false, queries, paidAt, fix } = finding;
      return {
        rule: id,
        range: 'line' in span ? rangeOfLine(text, span.line) : rangeOf(span),
        ...measure(finding, evidence),
        isUpperBound: isShared,
        isMeasurable: !rule.lowersOnlyPeak,
        problem,
        remedy,
        conditions: conditions.filter((it) => typeof it === 'string'),
        queries,
        paidAt,
        fix: fix && { title: fix.title, edits: fix.edits.map((it) => ({ range: rangeOf(it), newText: it.text })) },
      };
    })
    .sort((a, b) => b.bytes - a.bytes);
}
