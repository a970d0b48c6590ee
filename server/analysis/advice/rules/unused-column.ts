// Advice on large columns that were loaded and that nothing read. It needs a deeper look.
import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { NONE } from '../../../model/profile/model';
import type { ProfileView } from '../../../model/query/view';
import { inWords } from '../../wording/lists';
import type { Evidence, Sighting } from '../evidence';
import { modelLoaded, QueryLog, total, type Note, type Site } from '../records/query-log';
import { birthplaceOf, placeKey } from '../records/repeats';
import type { Finding, Rule } from '../rule';

/** Active Record's name for a column of a query that joins several models. */
const JOINED_COLUMN = /^t\d+_r\d+$/;

interface Fetch {
  /** A `large-column` note. */
  note: Note;
  column: string;
  model: string;
  /** Those that made the records. */
  loads: Note[];
  place: Site;
}

/** Undefined unless the rows became records of one known model. */
function fetchOf(note: Note, log: QueryLog): Fetch | undefined {
  const column = note.facts.column!;
  const hasColumn = (load: Note) => log.model(modelLoaded(load))?.allColumns?.includes(column) ?? true;
  const loads = log.loadsOf(note.stack).filter((load) => load.site && load.context === note.context && hasColumn(load));
  const models = new Set(loads.map(modelLoaded));
  if (models.size !== 1 || models.has('') || JOINED_COLUMN.test(column)) return undefined;
  return { note, column, model: modelLoaded(loads[0]!), loads, place: birthplaceOf(loads[0]!, log) };
}

/** The whole run's fetches of columns that were never read from any record of the same relation. */
function unreadFetches({ whole }: ProfileView): Fetch[] {
  return whole.memo('unread columns', () => {
    const log = QueryLog.of(whole);
    const fetches = log.ofKind('large-column').flatMap((note) => fetchOf(note, log) ?? []);
    const large = new Set(fetches.map(({ column }) => column));
    const read = new Set<string>();
    for (const { origin, facts } of log.ofKind('column-read').filter(({ facts }) => large.has(facts.column!))) {
      // A record whose birth was not seen may have come from any load.
      if (origin === NONE) read.add(facts.column!);
      for (const load of log.loadsOf(origin).filter(({ site }) => site))
        read.add(`${facts.column} ${placeKey(birthplaceOf(load, log))}`);
    }
    return fetches.filter(({ column, place }) => !read.has(column) && !read.has(`${column} ${placeKey(place)}`));
  });
}

/** The Strings that the driver made for these columns of one query. The query cache makes none. */
function sightingsOf(fetches: Fetch[], evidence: Evidence): Sighting[] {
  const { stacks, rows } = evidence.view.profile;
  const [{ note, loads }] = fetches as [Fetch];
  const strings = evidence
    .under(stacks.parent[note.stack]!)
    .filter((it) => it.className === 'String' && rows.context![it.row] === note.rowContext)
    .filter((it) => evidence.pathOf(it).some(({ label }) => RECORD_FRAMES.takesRowsFromDriver.test(label)));
  const bytes = sum(fetches.map((it) => it.note.amount));
  return evidence.scaledTo(strings, { objects: total(loads, 'amount') * fetches.length, bytes });
}

function findingOf(fetches: Fetch[], evidence: Evidence): Finding[] {
  const [{ place, model, loads }] = fetches as [Fetch];
  const line = evidence.currentLine(place.frame.line);
  if (line === undefined) return [];
  const columns = [...new Set(fetches.map(({ column }) => column))];
  const [noun, them] = columns.length > 1 ? ['columns', 'them'] : ['column', 'it'];
  const selection = `\`select(${model}.column_names - %w[${columns.join(' ')}])\``;
  const isRelation =
    loads[0]!.kind === 'load' && !QueryLog.of(evidence.view.whole).runsWithin(loads[0]!, RECORD_FRAMES.preloads);
  const byQuery = groupBy(fetches, ({ note }) => `${note.stack} ${note.rowContext}`);
  return [
    {
      span: { line },
      sightings: [...byQuery.values()].flatMap((some) => sightingsOf(some, evidence)),
      problem: `${model}'s ${noun} ${inWords(columns.map((it) => `\`${it}\``))} ${them === 'it' ? 'is' : 'are'} loaded here, and nothing read ${them}`,
      remedy: isRelation
        ? `Leave ${them} out, with ${selection} on the relation.`
        : `Leave ${them} out, through an association whose scope has ${selection}.`,
      conditions: [`no code that did not run reads ${them} from these records`],
      whyNoFix: 'reading a column that was left out raises an error',
    },
  ];
}

const fetchesIn = (view: ProfileView, file: number) =>
  unreadFetches(view).filter(({ place }) => place.frame.file === file);

export const unusedColumn: Rule = {
  concerns: (view, file) => fetchesIn(view, file).length > 0,
  find: ({ evidence }) =>
    [...groupBy(fetchesIn(evidence.view, evidence.file), (it) => `${it.model} ${placeKey(it.place)}`).values()].flatMap(
      (fetches) => findingOf(fetches, evidence),
    ),
  worksInTemplates: true,
};
