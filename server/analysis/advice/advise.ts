import { blanked, rubyOfErb } from '../../model/source/erb';
import { parseRuby, type ParsedRuby } from '../../model/source/parse';
import { splitLines } from '../../model/source/source-text';
import { SyntaxTree, type Span } from '../../model/source/syntax-tree';
import { shareOf } from '../wording/phrases';
import { worthOf, type Advice, type FileAdvice, type Range } from './advice';
import { saved, type Evidence } from './evidence';
import type { Cost } from './threshold';
import { overlap, type Edit, type Finding, type Rule, type Withheld } from './rule';
import { RULES, type RuleId } from './rules';

const WARM_UP = 'only the first call paid much for this';
const CHANGED = 'hot lines have changed since the run. Profile again for advice on those';
const BY_HAND = 'the rewrite cannot be written in place without changing other code';

type Found = Finding & { id: RuleId; rule: Rule };

function measure(finding: Finding, evidence: Evidence): Cost & Pick<Advice, 'share' | 'perCall'> {
  const sightings = saved(finding.sightings);
  const cost = evidence.cost(sightings);
  const inUnit = evidence.costliestUnit(sightings);
  const fraction = (metric: keyof Cost) => shareOf(inUnit ?? cost, inUnit?.totals ?? evidence.view.totals, metric) ?? 0;
  const metric = fraction('bytes') > fraction('objects') ? 'bytes' : 'objects';
  const mean = (total: number) => Math.round(total / Math.max(inUnit!.calls, 1));
  return {
    objects: Math.round(cost.objects),
    bytes: Math.round(cost.bytes),
    share: { metric, fraction: fraction(metric) },
    perCall: inUnit && { unit: inUnit.unit.name, objects: mean(inUnit.objects), bytes: mean(inUnit.bytes) },
  };
}

function isAtSamePlace({ span: a }: Pick<Finding, 'span'>, { span: b }: Pick<Finding, 'span'>): boolean {
  return !('line' in a) && !('line' in b) && overlap(a, b);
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
export async function advise(text: string, path: string, evidence: Evidence): Promise<FileAdvice> {
  const { view, file, thresholdPercent, hotLines } = evidence;
  const rules = (Object.entries(RULES) as [RuleId, Rule][]).filter(([, rule]) =>
    rule.concerns(view, file, thresholdPercent),
  );
  if (rules.length === 0) return { advice: [], withheld: [] };
  const { parsed, isTemplate } = await parseSource(text, path);
  if (parsed.hasErrors) return { advice: [], withheld: [{ reason: 'the file has a syntax error' }] };
  const tree = new SyntaxTree(parsed);
  const hotNodes = tree.nodes.filter((node) => tree.linesOf(node).some((line) => hotLines.has(line)));

  const found: Found[] = [];
  const held: (Withheld & { id: RuleId })[] = [];
  for (const [id, rule] of rules) {
    if (isTemplate && !rule.worksInTemplates) continue;
    for (const finding of rule.find({ tree, evidence, hotNodes })) {
      const isHeld = 'held' in finding && finding.held !== undefined;
      if (!isHeld && !evidence.isHot(finding.sightings)) continue;
      if ('reason' in finding) held.push({ ...finding, id });
      else if (!isHeld && evidence.isOnlyWarmUp(finding.sightings)) held.push({ ...finding, id, reason: WARM_UP });
      else if (!found.some((it) => supersedes(it, { ...finding, id, rule }))) found.push({ ...finding, id, rule });
    }
  }

  for (const finding of found) {
    if (finding.fix && !(await stillParses(parsed.text, finding.fix.edits)))
      Object.assign(finding, { fix: undefined, whyNoFix: 'the edit would not be valid Ruby here' });
  }

  const rangeOf = ({ start, end }: Span) => parsed.rangeOf({ startOffset: start, length: end - start });
  const placeOf = ({ span }: Pick<Finding, 'span'>) => ('line' in span ? rangeOfLine(text, span.line) : rangeOf(span));
  const whyNoFix = ({ span, whyNoFix }: Found) =>
    !('line' in span) && tree.hasCommentIn(span) && !whyNoFix ? 'it would remove a comment' : (whyNoFix ?? BY_HAND);
  const advice = found.map((finding): Advice => {
    const { id, rule, problem, remedy, conditions = [], isShared, isLowerBound, queries, paidAt, fix } = finding;
    return {
      rule: id,
      range: placeOf(finding),
      ...measure(finding, evidence),
      bound: isLowerBound ? 'lower' : isShared ? 'upper' : undefined,
      problem,
      remedy,
      conditions: conditions.filter((it) => typeof it === 'string'),
      queries,
      repeats: finding.repeats,
      cause: finding.cause,
      saves: new Map(
        finding.held || rule.lowersOnlyPeak ? [] : saved(finding.sightings).map((it) => [it.row, evidence.cost([it])]),
      ),
      paidAt,
      held: finding.held,
      lowersOnlyPeak: rule.lowersOnlyPeak,
      fix: fix && { title: fix.title, edits: fix.edits.map((it) => ({ range: rangeOf(it), newText: it.text })) },
      whyNoFix: fix ? undefined : whyNoFix(finding),
    };
  });
  const withheld = held
    .filter((it, at) => ![...found, ...held.slice(0, at)].some((other) => isAtSamePlace(it, other)))
    .map((it) => ({ rule: it.id, range: placeOf(it), reason: it.reason }));
  const changed = evidence.changedHotLines > 0 ? [{ reason: CHANGED }] : [];
  return { advice: advice.sort((a, b) => worthOf(b) - worthOf(a)), withheld: [...changed, ...withheld] };
}
