// Finds the queries that run once for each of many records.
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { NONE } from '../../../model/profile/model';
import type { ProfileView } from '../../../model/query/view';
import type { Cause } from '../rule';
import { fieldOf, type Field } from './fields';
import { QueryLog, iterates, modelLoaded, push, total, type Note, type Site } from './query-log';

/** Queries for each load of the records, and for each call of a unit where the records are not known. */
const LEAST_REPEATS = { perLoad: 5, perCall: 10 };
const DEEPEST_INCLUDES = 3;
/** A query that loads this many records each time is a page of a large read. Its own cost is small beside theirs. */
const LEAST_PAGE = { records: 100, withLimit: 20 };

const yieldsGroups = (label: string) => /#each_(slice|cons)$/.test(label) || RECORD_FRAMES.yieldsGroups.test(label);

/** The records for each of which an association was used. */
export interface Owners {
  /** What loaded the outermost of them. */
  loads: Note[];
  /** The associations that lead from those to the query, such as `customer` and `address`. */
  path: string[];
  /** The notes on that way. */
  steps: Note[];
  /** False where a step of `path` is missing. */
  isWhole: boolean;
}

export interface Repeat {
  /** `association`: its records were fetched for each owner. `query`: any other. */
  kind: 'association' | 'query';
  /** Each has a site. */
  notes: Note[];
  /** Where the advice stands: on the relation that should preload, or else on the query. */
  place: Site;
  /** For an association: one for each note. */
  owners: Owners[];
  /** For a query on a collection, as in `customer.orders.count`. */
  reader?: Note;
  /** The line that loops, where known. */
  loop?: Site;
  /** Where a library loops, as GraphQL does: the line that the items come from. */
  source?: Site;
  field?: Field;
  cause: Cause;
}

function inContextOf(note: Note, loads: Note[]): Note[] {
  const same = loads.filter(({ context }) => context === note.context);
  return same.length > 0 ? same : loads;
}

/** Where the relation that a load ran was made, outside any scope's body. For an association, where it was read. */
export function birthplaceOf(load: Note, log: QueryLog): Site {
  if (load.kind !== 'load') return load.site!;
  const scope = log.nodesUp(load.origin).findLast((node) => RECORD_FRAMES.runsScope.test(log.frameAt(node).method));
  return log.siteOf(scope ?? load.origin) ?? load.site!;
}

class Finder {
  constructor(private readonly log: QueryLog) {}

  /** Undefined unless the note occurred several times for each load of its owners. */
  ownersOf(note: Note, depth = 1): Owners | undefined {
    const { log } = this;
    const loads = inContextOf(note, log.loadsOf(note.origin));
    const [first] = loads;
    if (!first?.site || depth > DEEPEST_INCLUDES) return undefined;
    const extend = (owners: Owners | undefined) =>
      owners && note.count >= LEAST_REPEATS.perLoad * total(owners.loads, 'count')
        ? { ...owners, path: [...owners.path, note.association], steps: [...owners.steps, note] }
        : undefined;
    if (log.runsWithin(first, RECORD_FRAMES.preloads)) return extend(this.preloadedBy(note, loads));
    const outer = first.kind === 'association' ? this.ownersOf(first, depth + 1) : undefined;
    if (outer) return extend(outer);
    if (total(loads, 'amount') < LEAST_REPEATS.perLoad * total(loads, 'count')) return undefined;
    // A join makes records of other models too.
    const isOwn = loads.every((load) => log.hasAssociation(modelLoaded(load), note));
    const isSame = first.kind === 'association' || first.facts.base === note.facts.base;
    return extend({ loads, path: [], steps: [], isWhole: isOwn && isSame });
  }

  /** For owners that were themselves preloaded: the load that asked for that, and by which association. */
  private preloadedBy(note: Note, preloads: Note[]): Owners | undefined {
    const { log } = this;
    const [{ stack, site }] = preloads as [Note];
    const outermost = log
      .nodesUp(stack, site!.node)
      .findLast((node) => RECORD_FRAMES.preloads.test(log.frameAt(node).method))!;
    const loads = inContextOf(note, log.loadsOf(outermost));
    if (!loads[0]?.site) return undefined;
    const all = log.model(modelLoaded(loads[0]))?.links ?? [];
    const direct = all.filter(({ to }) => to === note.model);
    const links = direct.length > 0 ? direct : all.filter(({ polymorphic }) => polymorphic);
    const times = total(preloads.filter(({ model }) => model === note.model), 'count'); // prettier-ignore
    const isWhole = links.length === 1 && times <= total(loads, 'count');
    return { loads, path: isWhole ? [links[0]!.association] : [], steps: [], isWhole };
  }

  /** The innermost line above a note, within its request, that runs own code for each item of a collection. */
  loopAround({ site }: Note): Site | undefined {
    const { log } = this;
    let wasOwn = true;
    for (const node of log.nodesUp(site!.node)) {
      const frame = log.frameAt(node);
      if (RECORD_FRAMES.writes.test(frame.method) || yieldsGroups(frame.method)) return undefined;
      const isEntry = log.view.entries[log.view.profile.stacks.frame[node]!];
      if (isEntry || RECORD_FRAMES.runsJob.test(frame.method)) return undefined;
      const isLoop = wasOwn && iterates(frame.method);
      if (isLoop || RECORD_FRAMES.rendersCollection.test(frame.method)) {
        const loop = log.siteOf(node);
        return loop && !yieldsGroups(log.frameAt(loop.callee).method) ? loop : undefined;
      }
      wasOwn = log.view.isOwn(frame.file);
    }
    return undefined;
  }

  /** Whether a loop ran a query many times at a stretch, and not just a few times over in a long run. */
  isRepeatedIn(note: Note, loop: Site): boolean {
    const loads = this.log.at(loop.node).filter(({ kind, context, site }) => {
      return (kind === 'load' || kind === 'association') && context === note.context && site!.name === loop.name;
    });
    const times = LEAST_REPEATS.perLoad * total(loads, 'count');
    if (loads.length > 0 && total(loads, 'amount') >= times && note.count >= times) return true;
    return note.calls > 0 && note.count >= LEAST_REPEATS.perCall * note.calls;
  }

  /** The collection on which a query ran, if its line read just one, as often. */
  readerFor(note: Note): Note | undefined {
    const readers = this.log.at(note.site!.node).filter(({ kind, context, facts }) => {
      return kind === 'reader' && context === note.context && facts.to === note.model;
    });
    const isOne = new Set(readers.map(({ model, association }) => `${model}#${association}`)).size === 1;
    // The first reads come before Active Record has worked out the key.
    const most = readers.toSorted((a, b) => b.count - a.count)[0];
    return isOne && total(readers, 'count') >= note.count ? most : undefined;
  }

  /** Whether a query reads a table a page or a slice at a time. One query for all would only raise the peak. */
  isPagedRead(note: Note): boolean {
    const loads = this.log.at(note.site!.node).filter(({ kind, context, model, site }) => {
      return kind === 'load' && context === note.context && model === note.model && site!.name === note.site!.name;
    });
    if (loads.length === 0 || total(loads, 'count') < note.count / 2) return false;
    const least = loads.every(({ facts }) => facts.limited) ? LEAST_PAGE.withLimit : LEAST_PAGE.records;
    return total(loads, 'amount') >= least * total(loads, 'count');
  }

  /**
   * The queries that one method makes within one loop have one cause. So do the associations of a record that is itself
   * fetched each time around, since each copy has to fetch its own.
   */
  private causeOf(note: Note): Cause {
    const { log } = this;
    let root = note;
    for (let depth = 0; root.kind === 'association' && depth < DEEPEST_INCLUDES; depth++) {
      const loads = inContextOf(root, log.loadsOf(root.origin));
      if (!loads[0]?.site || total(loads, 'count') < root.count / 2) break;
      root = loads[0];
    }
    const [method, loop] = [log.view.methods[log.view.profile.stacks.frame[root.site!.node]!], this.loopAround(root)];
    const key = loop ? `${method} ${placeKey(loop)}` : `${placeKey(root.site!)} ${note.rowContext}`;
    return { key, isConsequence: root !== note };
  }

  repeatOf(note: Note): Repeat | undefined {
    const { log } = this;
    if (!note.site || log.runsWithin(note, RECORD_FRAMES.writes)) return undefined;
    if (note.kind === 'query' ? log.runsWithin(note, RECORD_FRAMES.queriesForMany) : note.kind !== 'association')
      return undefined;
    if (note.kind === 'query' && this.isPagedRead(note)) return undefined;
    const reader = note.kind === 'query' ? this.readerFor(note) : undefined;
    const owners = note.kind === 'association' ? this.ownersOf(note) : reader && this.ownersOf(reader);
    if (owners && !reader) {
      const field = fieldOf(note, log);
      const [largest] = owners.loads.toSorted((a, b) => b.amount - a.amount);
      const place = birthplaceOf(largest!, log);
      // An operation pays only for the fields that it asks for, so each association there is a cause of its own.
      const cause = { key: `${placeKey(place)} ${field ? owners.path.join() : ''}` };
      return { kind: 'association', notes: [note], place, owners: [owners], field, cause };
    }
    const loop = this.loopAround(note);
    const isPerOwner = owners && note.count >= LEAST_REPEATS.perLoad * total(owners.loads, 'count');
    if (!isPerOwner && !(loop && this.isRepeatedIn(note, loop))) return undefined;
    const source = owners && birthplaceOf(owners.loads[0]!, log);
    const cause = this.causeOf(note);
    return {
      kind: 'query',
      notes: [note],
      place: note.site,
      owners: [],
      reader,
      loop,
      source,
      field: fieldOf(note, log),
      cause,
    };
  }
}

/** Whether a repeat's records all came from a relation that was made on its line. */
export function hasOneSource({ owners, place }: Repeat, log: QueryLog): boolean {
  return owners.every(({ loads }) =>
    loads.every((load) => {
      const { frame, name } = birthplaceOf(load, log);
      return frame.file === place.frame.file && frame.line === place.frame.line && name === place.name;
    }),
  );
}

/** Every load of a relation from a repeat's line in the whole run, for any purpose. */
export function loadsFrom({ place }: Repeat, log: QueryLog): Note[] {
  const byLine = log.view.memo('loads by birthplace', () => {
    const lists = new Map<string, Note[]>();
    for (const note of log.notes) {
      const within = note.kind === 'load' ? RECORD_FRAMES.loadsWithin : RECORD_FRAMES.preloads;
      if (!note.site || !['load', 'association'].includes(note.kind) || log.runsWithin(note, within)) continue;
      push(lists, placeKey(birthplaceOf(note, log)), note);
    }
    return lists;
  });
  return byLine.get(placeKey(place)) ?? [];
}

export function placeKey({ frame, name }: Site): string {
  return `${frame.file} ${frame.line} ${name}`;
}

/** Every repeated query of a profile, joined over call paths and units, by the file in which its advice stands. */
export function repeatsByFile(view: ProfileView): Map<number, Repeat[]> {
  return view.memo('repeats', () => {
    const log = QueryLog.of(view);
    const finder = new Finder(log);
    const joined = new Map<string, Repeat>();
    for (const note of log.notes) {
      const repeat = note.count >= LEAST_REPEATS.perLoad && note.stack !== NONE ? finder.repeatOf(note) : undefined;
      if (!repeat) continue;
      // Two pages may loop over one partial, and each has its own loop to mend.
      const { place, loop = repeat.source, field, owners } = repeat;
      const what = owners[0]?.path.join() ?? JSON.stringify(note.event);
      const key = [placeKey(place), loop && placeKey(loop), field?.name, what].join(' ');
      const known = joined.get(key);
      known?.notes.push(note);
      known?.owners.push(...repeat.owners);
      if (!known) joined.set(key, repeat);
    }
    const byFile = new Map<number, Repeat[]>();
    for (const repeat of joined.values()) push(byFile, repeat.place.frame.file, repeat);
    return byFile;
  });
}
