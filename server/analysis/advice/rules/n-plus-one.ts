import * as prism from '@ruby/prism/src/nodes.js';
import { sum } from '../../../base/sum';
import { formatInteger } from '../../../base/text/numbers';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { spanOf } from '../../../model/source/syntax-tree';
import type { Evidence, Sighting } from '../evidence';
import { callsOn, isNamed, onlyOne } from '../records/calls';
import { preloading, type Remedy } from '../records/preloading';
import { push, queriesOf, total, type Note } from '../records/query-log';
import { repeatsByFile, type Repeat } from '../records/repeats';
import { words } from '../ruby-shapes';
import type { Finding, Rule, RuleContext } from '../rule';

const GROUPED = words('Count Sum Average Minimum Maximum');

function sightingsOf({ kind, notes, reader }: Repeat, evidence: Evidence): Sighting[] {
  const queries = queriesOf(evidence);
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
    return roots.flatMap((it) => evidence.chargedBeneath(node, it)).filter(({ row }) => contexts[row] === note.context);
  });
}

/** How often the query ran in a call of the unit that pays most, or else in the run. */
function timesOf(notes: Note[], sightings: Sighting[], evidence: Evidence): { times: number; per: string } {
  const unit = evidence.costliestUnit(sightings)?.index;
  const inUnit = notes.filter(({ context }) => unit !== undefined && evidence.unitOf(context) === unit);
  if (inUnit.length === 0) return { times: total(notes, 'count'), per: '' };
  const callsByContext = new Map<number, number>();
  for (const { context, calls } of inUnit)
    callsByContext.set(context, Math.max(calls, callsByContext.get(context) ?? 0));
  const calls = sum([...callsByContext.values()]);
  return { times: Math.round(total(inUnit, 'count') / Math.max(calls, 1)), per: ' per call' };
}

function grouping({ notes, reader, loop, source, place }: Repeat, line: number, context: RuleContext): Remedy {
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
    : `after ${evidence.placeName(source!.frame)} loads the items`;
  const rows = `${note.model}.where(${key}: ids)`;
  const ending = purpose === 'Count' ? 'count' : `${purpose.toLowerCase()}(…)`;
  let remedy = `Fetch the rows for all in one query ${before}, and look each up in a hash.`;
  if (GROUPED.has(purpose)) {
    const query = key ? `\`${rows}.group(:${key}).${ending}\`` : `\`group(…).${ending}\``;
    remedy = `One grouped query ${before} gives them all: ${query}.`;
  } else if (purpose === 'Exists?' && key) {
    remedy = `One query ${before} answers for all: \`${rows}.distinct.pluck(:${key})\`.`;
  }
  return {
    span: call ? { start: spanOf(call).start, end: spanOf(call.closingLoc ?? call.messageLoc!).end } : { line },
    remedy,
    conditions: ['the loop does not change those rows'],
  };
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
  const notes = repeats.flatMap((it) => it.notes).sort((a, b) => b.count - a.count);
  const sightings = repeats.flatMap((it) => sightingsOf(it, evidence));
  const { times, per } = timesOf(notes, sightings, evidence);
  const lines = new Map(notes.map(({ site }) => [evidence.placeName(site!.frame), site!.frame]));
  const subject = `${listed(repeats.map(subjectOf), 'associations')} ${repeats.length > 1 ? 'run' : 'runs'}`;
  const from = [...lines.values()].map(({ file, line }) => ({ file: evidence.view.fileName(file), line }));
  return {
    ...remedy,
    sightings,
    problem: `N+1: ${subject} ${formatInteger(times)} queries${per} from ${listed([...lines.keys()], 'lines')}`,
    queries: { times, from },
    paidAt: { lines: from, link: 'The records come from here.' },
  };
}

function findRepeats(context: RuleContext): Finding[] {
  const { evidence } = context;
  const remedyOf = (repeats: Repeat[]) => {
    const [first] = repeats as [Repeat];
    const line = evidence.currentLine(first.place.frame.line)!;
    return first.kind === 'association' ? preloading(repeats, line, context) : grouping(first, line, context);
  };
  // What can be preloaded at one place takes one fix.
  const groups = new Map<number | Repeat, Repeat[]>();
  const inFile = repeatsByFile(evidence.view.whole).get(evidence.file) ?? [];
  for (const repeat of inFile.toSorted((a, b) => total(b.notes, 'count') - total(a.notes, 'count'))) {
    if (evidence.currentLine(repeat.place.frame.line) === undefined) continue;
    push(groups, remedyOf([repeat]).fix?.edits[0]!.start ?? repeat, repeat);
  }
  return [...groups.values()].map((repeats) => findingOf(repeats, remedyOf(repeats), evidence));
}

/** It starts from the queries that the profile saw, so it also speaks where the syntax is unknown. */
export const nPlusOne: Rule = {
  concerns: (view, file) => repeatsByFile(view.whole).has(file),
  find: findRepeats,
  filesAdvisingOn: (view, file) =>
    [...repeatsByFile(view.whole)].flatMap(([home, repeats]) =>
      repeats.some(({ notes }) => notes.some(({ site }) => site!.frame.file === file)) ? [home] : [],
    ),
  worksInTemplates: true,
};
