import * as prism from '@ruby/prism/src/nodes.js';
import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { formatInteger } from '../../../base/text/numbers';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import type { ProfileView } from '../../../model/query/view';
import { spanOf } from '../../../model/source/syntax-tree';
import { saved, type Evidence, type Sighting, type UnitCost } from '../evidence';
import { hotLinesOf } from '../hot-lines';
import { callsOn, isNamed, onlyOne } from '../records/calls';
import { preloading, type Remedy } from '../records/preloading';
import { push, queriesOf, QueryLog, total, type Note } from '../records/query-log';
import { repeatsByFile, type Repeat } from '../records/repeats';
import { words } from '../ruby-shapes';
import type { Finding, Rule, RuleContext } from '../rule';

const GROUPED = words('Count Sum Average Minimum Maximum');
const KEEPS_ROWS = 'the loop does not change those rows';

/** A query is a repeat, and no N+1, if this share of its runs ask for what an earlier one did. */
const LEAST_SHARE_REPEATED = 0.8;

/** How many of a note's queries were made before in the same call. Equal counts or sums may be those of other rows. */
function repeatedCount(note: Note, log: QueryLog): number {
  const loadsRecords = note.kind === 'association' || note.facts.purpose === 'Load';
  return Math.max(log.countOf('cached-query', note), loadsRecords ? log.countOf('same-rows', note) : 0);
}

function repeatedShare(notes: Note[], log: QueryLog): number {
  return sum(notes.map((note) => repeatedCount(note, log))) / total(notes, 'count');
}

/** Where many records share a few parents, a preload is still the remedy. */
function asksAgain({ kind, notes }: Repeat, log: QueryLog): boolean {
  return kind === 'query' && repeatedShare(notes, log) >= LEAST_SHARE_REPEATED;
}

function sightingsOf(repeat: Repeat, evidence: Evidence): Sighting[] {
  const { kind, notes, reader } = repeat;
  const queries = queriesOf(evidence);
  const isAskedAgain = asksAgain(repeat, queries);
  return notes.flatMap((note) => {
    const { node, callee } = note.site!;
    const labelOf = (it: number) => queries.frameAt(it).method;
    const work = queries.nodesUp(note.stack, node).findLast((it) => RECORD_FRAMES.readsAssociation.test(labelOf(it)));
    const association = (reader ?? note).association;
    const isPart = (it: number) =>
      labelOf(it).endsWith(`Methods#${association}`) ||
      (kind === 'query' && RECORD_FRAMES.buildsRelation.test(labelOf(it)));
    const roots = [(note.kind === 'association' && work) || callee, ...evidence.calleesOf(node).filter(isPart)];
    const contexts = evidence.view.profile.rows.context!;
    // One query for all still reads the rows and builds the records, so that is no part of the gain.
    const isSaved = (it: Sighting) => !evidence.pathOf(it).some(({ label }) => RECORD_FRAMES.readsRows.test(label));
    const all = roots.flatMap((it) => evidence.chargedBeneath(node, it));
    const ofNote = all.filter((it) => contexts[it.row] === note.rowContext);
    if (!isAskedAgain) return ofNote.map((it) => ({ ...it, remains: !isSaved(it) }));
    return evidence.scaledTo(ofNote, { objects: evidence.cost(ofNote).objects * repeatedShare([note], queries) });
  });
}

/**
 * In how many of a unit's calls the notes occurred. Each stack counts its own calls, and two stacks may be of the same
 * calls or of different ones. Where they could cover all, figures are means over all, which is true either way.
 */
function callsWith(notes: Note[], unit: UnitCost): number {
  const mostBy = (keyOf: (note: Note) => unknown) =>
    sum([...groupBy(notes, keyOf).values()].map((alike) => Math.max(...alike.map(({ calls }) => calls))));
  const mayBeAll = mostBy(({ context, stack }) => `${context} ${stack}`) >= unit.calls;
  return Math.max(mayBeAll ? unit.calls : mostBy(({ context }) => context), 1);
}

/** How often the query ran in a warm call of the unit that pays most, or else in the run. */
function timesOf(all: Note[], unit: UnitCost | undefined, evidence: Evidence) {
  const isOfUnit = ({ context }: Note) => evidence.typicalUnitOf(context) === unit?.index;
  const notes = unit ? all.filter(isOfUnit) : all;
  const calls = unit ? callsWith(notes, unit) : 1;
  const log = queriesOf(evidence);
  const mean = (countOf: (note: Note) => number) => Math.round(sum(notes.map(countOf)) / calls);
  const [times, cached] = [mean(({ count }) => count), mean((note) => log.countOf('cached-query', note))];
  return { times, cached, repeated: mean((note) => repeatedCount(note, log)), calls };
}

function grouping(repeat: Repeat, line: number, context: RuleContext): Remedy {
  const { notes, reader, loop, source, place } = repeat;
  const { tree, evidence } = context;
  const [note] = notes as [Note];
  const purpose = note.facts.purpose ?? '';
  const isOnReader = ({ receiver }: prism.CallNode) =>
    receiver instanceof prism.CallNode && receiver.name === reader?.association;
  const call = onlyOne(
    callsOn(line, tree).filter((it) => isNamed(it, place.name)),
    isOnReader,
  );
  const key = call && isOnReader(call) ? reader!.facts.key : undefined;
  const before = loop
    ? `before the loop at ${evidence.placeName(loop.frame)}`
    : `for the items of ${evidence.placeName(source!.frame)}`;
  const rows = `${note.model}.where(${key}: ids)`;
  const ending = purpose === 'Count' ? 'count' : `${purpose.toLowerCase()}(…)`;
  const span = call ? { start: spanOf(call).start, end: spanOf(call.closingLoc ?? call.messageLoc!).end } : { line };
  if (asksAgain(repeat, queriesOf(evidence))) {
    const remedy = repeat.cause.isConsequence
      ? 'Its record is fetched afresh each time. Remember that record, and it keeps this association.'
      : `Run it once ${before}, or remember its results by key, in a Hash that ends with the request or job.`;
    return { span, remedy, conditions: [KEEPS_ROWS], whyNoFix: 'you must choose where the result is kept' };
  }
  let remedy = `Fetch the rows for all in one query ${before}, and look each up in a hash.`;
  if (GROUPED.has(purpose)) {
    const query = key ? `\`${rows}.group(:${key}).${ending}\`` : `\`group(…).${ending}\``;
    remedy = `One grouped query ${before} gives them all: ${query}.`;
  } else if (purpose === 'Exists?' && key) {
    remedy = `One query ${before} answers for all: \`${rows}.distinct.pluck(:${key})\`.`;
  }
  return { span, remedy, conditions: [KEEPS_ROWS], whyNoFix: 'it takes a new query and a change to the loop' };
}

function subjectOf({ notes: [note], reader, place }: Repeat): string {
  if (note!.kind === 'association') return `\`${note!.model}#${note!.association}\``;
  if (reader) return `\`${place.name}\` on \`${reader.model}#${reader.association}\``;
  return note!.model ? `\`${place.name}\` on ${note!.model}` : `\`${place.name}\``;
}

/** The first two, and how many more. */
function listed(items: string[], noun: string): string {
  const all = [...new Set(items)];
  return all.length > 3 ? `${all.slice(0, 2).join(', ')} and ${all.length - 2} more ${noun}` : all.join(', ');
}

function findingOf(repeats: Repeat[], remedy: Remedy, evidence: Evidence): Finding {
  const sightings = repeats.flatMap((it) => sightingsOf(it, evidence));
  // The fix answers to the whole run. What is said of it is about the units that were asked for.
  const shown = new Set(evidence.view.profile.events!.map(({ context }) => context));
  const isShown = ({ rowContext }: Note) => shown.has(rowContext);
  const notes = repeats.flatMap((it) => it.notes.filter(isShown)).sort((a, b) => b.count - a.count);
  const unit = evidence.costliestUnit(saved(sightings));
  const { times, cached, repeated, calls } = timesOf(notes, unit, evidence);

  const { field } = repeats[0]!;
  const sites = field ? [field.site ?? repeats[0]!.place] : notes.map(({ site }) => site!);
  const lines = new Map(sites.map(({ frame }) => [evidence.placeName(frame), frame]));
  const from = [...lines.values()].map(({ file, line }) => ({ file: evidence.view.fileName(file), line }));
  const subjects = new Set(repeats.filter((it) => it.notes.some(isShown)).map(subjectOf));
  const isAskedAgain = asksAgain(repeats[0]!, queriesOf(evidence));
  const problem = [
    `${isAskedAgain ? '' : 'N+1: '}${listed([...subjects], 'associations')} ${subjects.size > 1 ? 'run' : 'runs'} ${formatInteger(times)} queries`,
    unit && ' per call',
    field && ` for the field \`${field.name}\``,
    (!field || field.site) && ` from ${listed([...lines.keys()], 'lines')}`,
    unit && calls < unit.calls && `, in ${formatInteger(calls)} of ${formatInteger(unit.calls)} calls`,
    isAskedAgain && `, and ${formatInteger(repeated)} of them fetch what an earlier one did`,
    !isAskedAgain && cached > 0 && `, and the query cache answers ${formatInteger(cached)} of those queries`,
  ];
  return {
    ...remedy,
    sightings,
    ...(evidence.hasFoldedPath(sightings) && { isShared: true }),
    problem: problem.filter(Boolean).join(''),
    queries: { times, ...(cached > 0 && { cached }), from },
    cause: repeats[0]!.cause,
    paidAt: { lines: from, link: 'The records come from here.' },
  };
}

/** A whole suite has hundreds, and working out their remedies is slow. So there, one of its lines must be hot. */
function repeatsIn(view: ProfileView, file: number, thresholdPercent: number, isAskedAgain: boolean): Repeat[] {
  const isHot = ({ site }: Note) => hotLinesOf(view, site!.frame.file, thresholdPercent).includes(site!.frame.line);
  const inFile = repeatsByFile(view.whole).get(file) ?? [];
  const all = inFile.filter((it) => asksAgain(it, QueryLog.of(view.whole)) === isAskedAgain);
  return view.profile.rows.ofTests ? all.filter(({ notes }) => notes.some(isHot)) : all;
}

function findRepeats(context: RuleContext, isAskedAgain: boolean): Finding[] {
  const { evidence } = context;
  const remedyOf = (repeats: Repeat[]) => {
    const [first] = repeats as [Repeat];
    const line = evidence.currentLine(first.place.frame.line)!;
    return first.kind === 'association' ? preloading(repeats, line, context) : grouping(first, line, context);
  };
  // What can be preloaded at one place takes one fix, unless one part has conditions that another has not.
  const groups = new Map<string | Repeat, Repeat[]>();
  const inFile = repeatsIn(evidence.view, evidence.file, evidence.thresholdPercent, isAskedAgain);
  for (const repeat of inFile.toSorted((a, b) => total(b.notes, 'count') - total(a.notes, 'count'))) {
    if (evidence.currentLine(repeat.place.frame.line) === undefined) continue;
    const { fix, conditions = [] } = remedyOf([repeat]);
    push(groups, fix && !repeat.field ? [fix.edits[0]!.start, ...conditions].join() : repeat, repeat);
  }
  return [...groups.values()].map((repeats) => findingOf(repeats, remedyOf(repeats), evidence));
}

/** It starts from the queries that the profile saw, so it also speaks where the syntax is unknown. */
const ruleFor = (isAskedAgain: boolean): Rule => ({
  concerns: (view, file, thresholdPercent) => repeatsIn(view, file, thresholdPercent, isAskedAgain).length > 0,
  find: (context) => findRepeats(context, isAskedAgain),
  filesAdvisingOn: (view, file) =>
    [...repeatsByFile(view.whole)].flatMap(([home, repeats]) =>
      repeats.some(({ notes }) => notes.some(({ site }) => site!.frame.file === file)) ? [home] : [],
    ),
  worksInTemplates: true,
});

export const nPlusOne = ruleFor(false);
export const repeatedQuery = ruleFor(true);
