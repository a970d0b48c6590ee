// Advice on associations that were preloaded and never read. It needs a deeper look.
import * as prism from '@ruby/prism/src/nodes.js';
import { groupBy } from '../../../base/group-by';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { NONE } from '../../../model/profile/model';
import type { ProfileView } from '../../../model/query/view';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { inWords } from '../../wording/lists';
import type { Evidence, Sighting } from '../evidence';
import { callsOn } from '../records/calls';
import { QueryLog, total, type Note, type Site } from '../records/query-log';
import { birthplaceOf, placeKey } from '../records/repeats';
import { argumentsOf, isAny, isCall, words } from '../ruby-shapes';
import { replace, type Finding, type Rule, type RuleContext } from '../rule';

const PRELOADERS = words('preload includes');

interface Preload {
  /** A `preload-cost` note. */
  note: Note;
  /** The outermost node of the preloader. */
  root: number;
  /** Where the relation that asked for it was made. */
  place: Site;
}

const nameOf = ({ model, association }: Note) => `${model}#${association}`;
const lineOf = ({ frame }: Site) => `${frame.file} ${frame.line}`;

function preloadOf(note: Note, log: QueryLog): Preload {
  const root = log
    .nodesUp(note.stack, note.site!.node)
    .findLast((it) => RECORD_FRAMES.preloads.test(log.frameAt(it).method))!;
  const load = log.loadsOf(root).find(({ site }) => site);
  return { note, root, place: load ? birthplaceOf(load, log) : note.site! };
}

/** The whole run's preloads whose records were never asked for, from any call path of the same relation. */
function unreadPreloads({ whole }: ProfileView): Preload[] {
  return whole.memo('unread preloads', () => {
    const log = QueryLog.of(whole);
    const unitOf = ({ context }: Note) => whole.profile.contexts![context]!.units.at(-1);
    const used = new Set<string>();
    for (const read of log.ofKind('association-read')) {
      // An association without records may have been filled by any preload of its unit.
      const loadedAt = read.origin === NONE ? undefined : log.siteOf(read.origin);
      used.add(`${nameOf(read)} ${loadedAt ? lineOf(loadedAt) : unitOf(read)}`);
    }
    // A `through` association loads its steps for itself.
    for (const link of log.ofKind('link').filter((it) => it.site && log.runsWithin(it, RECORD_FRAMES.preloadsThrough)))
      used.add(`${nameOf(link)} ${lineOf(link.site!)}`);

    const isUsed = ({ note }: Preload) =>
      used.has(`${nameOf(note)} ${lineOf(note.site!)}`) || used.has(`${nameOf(note)} ${unitOf(note)}`);
    const throughNames = new Set(
      log
        .ofKind('link')
        .filter(({ facts }) => !facts.to && !facts.polymorphic)
        .map(nameOf),
    );
    const notes = log.ofKind('preload-cost').filter((it) => it.site && !throughNames.has(nameOf(it)));
    const preloads = notes.map((note) => preloadOf(note, log));
    const byPlace = groupBy(preloads, ({ note, place }) => `${nameOf(note)} ${placeKey(place)}`);
    return [...byPlace.values()].flatMap((alike) => (alike.some(isUsed) ? [] : alike));
  });
}

/** The preloader's stacks are the same for all associations, so each of its rows is taken in proportion. */
function sightingsOf(preloads: Preload[], evidence: Evidence): Sighting[] {
  const { stacks, rows } = evidence.view.profile;
  const log = QueryLog.of(evidence.view.whole);
  const byCaller = groupBy(preloads, ({ root, note }) => `${stacks.parent[root]} ${note.rowContext}`);
  return [...byCaller.values()].flatMap((some) => {
    const [{ root, note }] = some as [Preload];
    const roots = evidence
      .calleesOf(stacks.parent[root]!)
      .filter((it) => RECORD_FRAMES.preloads.test(log.frameAt(it).method));
    const beneath = roots
      .flatMap((it) => evidence.under(it))
      .filter(({ row }) => rows.context![row] === note.rowContext);
    return evidence.scaledTo(beneath, {
      objects: total(
        some.map((it) => it.note),
        'amount',
      ),
    });
  });
}

/** Where one `preload` or `includes` of the line's chain names them all, as plain symbols. */
function removal(names: string[], line: number, tree: SyntaxTree): Pick<Finding, 'span' | 'fix'> | undefined {
  const isUnused = (node: prism.Node) => node instanceof prism.SymbolNode && names.includes(node.unescaped.value);
  const [call, ...others] = callsOn(line, tree).filter(
    (it) => isCall(it, PRELOADERS) && argumentsOf(it).some(isUnused),
  );
  if (!call?.receiver || others.length > 0 || argumentsOf(call).filter(isUnused).length !== names.length)
    return undefined;
  const span = { start: spanOf(call.messageLoc!).start, end: spanOf(call).end };
  const rest = argumentsOf(call).filter((it) => !isUnused(it));
  const title = `Stop preloading ${names.map((it) => `:${it}`).join(', ')}`;
  if (rest.length > 0) {
    const edits = [replace(call.arguments_!, rest.map((it) => tree.text(it)).join(', '))];
    return tree.hasCommentIn(span) ? { span } : { span, fix: { title, edits } };
  }
  // The receiver may be a model, or an association whose records a new relation leaves alone. `all` keeps either apart.
  const isRelation = isAny(call.receiver, prism.CallNode) && /^(where|order|limit|joins|all)$/.test(call.receiver.name);
  const removed = { start: spanOf(call.receiver).end, end: span.end };
  if (tree.hasCommentIn(removed)) return { span };
  return { span, fix: { title, edits: [isRelation ? replace(removed, '') : replace(span, 'all')] } };
}

function findingOf(preloads: Preload[], { tree, evidence }: RuleContext): Finding[] {
  const line = evidence.currentLine(preloads[0]!.place.frame.line);
  if (line === undefined) return [];
  const notes = [...new Map(preloads.map(({ note }) => [nameOf(note), note])).values()];
  const [verb, them] = notes.length > 1 ? ['are', 'them'] : ['is', 'it'];
  return [
    {
      span: { line },
      sightings: sightingsOf(preloads, evidence),
      problem: `${inWords(notes.map((it) => `\`${nameOf(it)}\``))} ${verb} preloaded for these records, and nothing read ${them}`,
      remedy: `Take ${them} out of the relation's \`preload\` or \`includes\`.`,
      conditions: [`no code that did not run reads ${them}, which would take a query for each record`],
      whyNoFix: `this line's \`preload\` does not name just ${them}`,
      ...removal(
        notes.map(({ association }) => association),
        line,
        tree,
      ),
    },
  ];
}

const preloadsIn = (view: ProfileView, file: number) =>
  unreadPreloads(view).filter(({ place }) => place.frame.file === file);

export const unusedPreload: Rule = {
  concerns: (view, file) => preloadsIn(view, file).length > 0,
  find: (context) =>
    [
      ...groupBy(preloadsIn(context.evidence.view, context.evidence.file), ({ place }) => placeKey(place)).values(),
    ].flatMap((preloads) => findingOf(preloads, context)),
  worksInTemplates: true,
};
