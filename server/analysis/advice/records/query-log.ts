// What the probes saw Active Record do, tied to the lines of own code that caused it.
import { groupBy } from '../../../base/group-by';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import {
  isAboutRecords,
  type AssociationFacts,
  type Clauses,
  type EventCount,
  type LinkEvent,
  type ModelEvent,
  type ProbeEvent,
} from '../../../model/profile/events';
import { NONE, type Frame } from '../../../model/profile/model';
import { methodName } from '../../../model/query/methods';
import type { ProfileView } from '../../../model/query/view';
import type { Evidence } from '../evidence';

/** A call from own code, on one call path. */
export interface Site {
  /** The stack node of the line. */
  node: number;
  /** The node of what it called. */
  callee: number;
  frame: Frame;
  /** The name of what it called. */
  name: string;
}

/** The fields that only some types of event have. */
export type Facts = Clauses & AssociationFacts & { base?: string; purpose?: string; column?: string };

type AnyEvent = Facts & { type: ProbeEvent['type']; model?: string; association?: string };

export interface Note extends Omit<EventCount, 'origin'> {
  kind: ProbeEvent['type'];
  /** For an association, the owner's. Each of these two is empty where the event has none. */
  model: string;
  association: string;
  facts: Facts;
  /** The stack at which the object that it is about was allocated, or NONE. */
  origin: number;
  site?: Site;
  /** Its own context. `context` stands for all those of the same calls, whichever GraphQL field they are in. */
  rowContext: number;
}

export interface Model extends ModelEvent {
  /** The associations that are known of it. */
  links: LinkEvent[];
}

export function total(notes: Note[], field: 'count' | 'amount'): number {
  return notes.reduce((sum, note) => sum + note[field], 0);
}

export function push<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  if (lists.has(key)) lists.get(key)!.push(value);
  else lists.set(key, [value]);
}

export function iterates(label: string): boolean {
  return /^(Array|Hash|Set|Enumerable|Enumerator)#/.test(label) || RECORD_FRAMES.yieldsEachRecord.test(label);
}

/** For each context, the first that differs from it only in its field. */
function contextsWithoutField({ profile: { contexts = [] } }: ProfileView): number[] {
  const firsts = new Map<string, number>();
  return contexts.map((context, at) => {
    const key = JSON.stringify({ ...context, field: undefined });
    if (!firsts.has(key)) firsts.set(key, at);
    return firsts.get(key)!;
  });
}

export class QueryLog {
  readonly notes: Note[];
  private readonly byNode = new Map<number, Note[]>();
  /** Loads and associations by the node that called the method which made their records. */
  private readonly loaders = new Map<number, Note[]>();
  private readonly models = new Map<string, Set<ModelEvent>>();
  private readonly links = new Map<string, LinkEvent>();
  private readonly reused = new Set<Note>();
  /** What happened within the fetch of an association, by the node that called for the fetch. */
  private readonly withinFetch = new Map<number, Note[]>();
  private readonly callbacks = new Map<string, boolean | undefined>();
  private readonly cachedRenders = new Set<number>();

  static of(view: ProfileView): QueryLog {
    return view.memo('query log', () => new QueryLog(view));
  }

  private constructor(readonly view: ProfileView) {
    const { stacks } = view.profile;
    const events = view.profile.events?.filter(({ event }) => isAboutRecords(event)) ?? [];
    const callContexts = contextsWithoutField(view);
    const parts = new Map<ProbeEvent, Pick<Note, 'kind' | 'model' | 'association' | 'facts'>>();
    this.notes = events.map(({ event, stack, origin = NONE, context, count, amount, calls, most }) => {
      if (!parts.has(event)) {
        const { type: kind, model = '', association = '', ...facts } = event as AnyEvent;
        parts.set(event, { kind, model, association, facts });
      }
      const { kind, model, association, facts } = parts.get(event)!;
      return {
        event,
        stack,
        origin,
        context: callContexts[context]!,
        rowContext: context,
        count,
        amount,
        calls,
        most,
        kind,
        model,
        association,
        facts,
        site: this.siteOf(stack),
      };
    });
    for (const note of this.notes) {
      const { event } = note;
      if (event.type === 'model') this.models.set(event.model, (this.models.get(event.model) ?? new Set()).add(event));
      else if (event.type === 'link') this.links.set(JSON.stringify(event), event);
      else if (event.type === 'callbacks') this.callbacks.set(event.model, event.hasAny);
      else if (event.type === 'cached-render') this.cachedRenders.add(stacks.parent[note.stack] ?? NONE);
      else if (note.site) push(this.byNode, note.site.node, note);
      if (note.kind === 'scope' || note.kind === 'load') {
        const fetch = this.nodesUp(note.stack).find((it) =>
          RECORD_FRAMES.fetchesAssociation.test(this.frameAt(it).method),
        );
        if (fetch !== undefined) push(this.withinFetch, stacks.parent[fetch]!, note);
      }
      // An association may fetch through a relation, which then is no load of its own.
      if (
        note.kind === 'association' ||
        (note.kind === 'load' && !this.runsWithin(note, RECORD_FRAMES.fetchesAssociation))
      )
        push(this.loaders, stacks.parent[note.stack] ?? NONE, note);
    }
    const origins = this.notes.filter(({ kind }) => kind === 'reuse' || kind === 'held').map(({ origin }) => origin);
    for (const origin of new Set(origins)) for (const load of this.loadsOf(origin)) this.reused.add(load);
  }

  /** The innermost call from own code on a stack. */
  siteOf(stack: number): Site | undefined {
    const node = stack === NONE ? NONE : this.view.answerable[stack]!;
    if (node === NONE || node === stack) return undefined;
    const { parent } = this.view.profile.stacks;
    let callee = stack;
    while (parent[callee] !== node) callee = parent[callee]!;
    return { node, callee, frame: this.frameAt(node), name: this.nameAt(callee) };
  }

  /** Every call from own code on a stack, innermost first. */
  sitesOf(stack: number): Site[] {
    const sites: Site[] = [];
    const { parent } = this.view.profile.stacks;
    for (let site = this.siteOf(stack); site;) {
      sites.push(site);
      site = this.siteOf(parent[site.node]!) ?? this.callerOf(site.node);
    }
    return sites;
  }

  /** Where own code called own code directly. */
  private callerOf(callee: number): Site | undefined {
    const node = this.view.profile.stacks.parent[callee]!;
    if (node === NONE || !this.view.isOwn(this.frameAt(node).file)) return undefined;
    return { node, callee, frame: this.frameAt(node), name: this.nameAt(callee) };
  }

  /** A model's scope is known only as `scope`, the method that defined it. */
  private nameAt(node: number): string {
    return methodName(this.frameAt(node)).replace(/^block in (?=scope$)/, '');
  }

  frameAt(node: number): Frame {
    const { frames, stacks } = this.view.profile;
    return frames[stacks.frame[node]!]!;
  }

  /** The nodes from `stack` up to, but without, `top`. */
  nodesUp(stack: number, top = NONE): number[] {
    const nodes: number[] = [];
    for (let at = stack; at !== top && at !== NONE; at = this.view.profile.stacks.parent[at]!) nodes.push(at);
    return nodes;
  }

  /** Whether a method that fits lies between a note and its line. */
  runsWithin({ stack, site }: Note, method: RegExp): boolean {
    return this.nodesUp(stack, site?.node).some((node) => method.test(this.frameAt(node).method));
  }

  ofKind(kind: Note['kind']): Note[] {
    return this.view.memo('notes by kind', () => groupBy(this.notes, (it) => it.kind)).get(kind) ?? [];
  }

  /** The notes whose innermost line of own code is this node. */
  at(node: number): Note[] {
    return this.byNode.get(node) ?? [];
  }

  /** The loads that make the records which are allocated at this stack. */
  loadsOf(origin: number): Note[] {
    const site = this.siteOf(origin);
    return this.loaders.get(this.nodesUp(origin, site?.node).find((node) => this.loaders.has(node)) ?? NaN) ?? [];
  }

  /** The scopes that went into the query of an association. */
  scopesOf(fetch: Note): Note[] {
    return this.partsOf(fetch).filter(({ kind }) => kind === 'scope');
  }

  /** A load itself, or an association with the relation through which it fetched, which has its default scope too. */
  queriesFor(load: Note): Note[] {
    const parts = load.kind === 'association' ? this.partsOf(load) : [];
    return [load, ...parts.filter((it) => it.kind === 'load' && !this.runsWithin(it, RECORD_FRAMES.preloads))];
  }

  /** Two collections on one line may have the same stack, so their models tell them apart where they can. */
  private partsOf({ stack, facts: { to, through } }: Note): Note[] {
    const parts = this.withinFetch.get(this.view.profile.stacks.parent[stack]!) ?? [];
    return parts.filter(({ model }) => through || !to || model === to);
  }

  /** Every fetch of the same association for records of these loads, however seldom. */
  fetchesLike({ association }: Note, loads: Note[]): Note[] {
    return this.ofAssociation('association', association).filter(({ origin, context }) =>
      this.loadsOf(origin).some((load) => load.context === context && loads.includes(load)),
    );
  }

  /** Where the collections that a note fetched were asked for. */
  readersOf({ association, origin, context }: Note): Note[] {
    return this.ofAssociation('reader', association).filter((it) => it.origin === origin && it.context === context);
  }

  private ofAssociation(kind: Note['kind'], name: string): Note[] {
    return this.view.memo(`${kind} notes of ${name}`, () =>
      this.notes.filter((it) => it.kind === kind && it.association === name && it.site),
    );
  }

  /** Whether a model runs `after_find` or `after_initialize` for each record that is made. */
  hasCallbacks(model: string | undefined): boolean {
    return !!this.callbacks.get(model ?? '');
  }

  /** Whether this node called for a collection to be rendered with `cached:`. */
  isCachedRender(node: number): boolean {
    return this.cachedRenders.has(node);
  }

  /**
   * How many of a note's queries the query cache answered, or gave rows that their call of a unit had fetched before.
   * Notes with the same stack share those in proportion.
   */
  countOf(wanted: 'cached-query' | 'same-rows', note: Note): number {
    const { parent } = this.view.profile.stacks;
    const caller = parent[note.stack]!;
    const near = this.at(note.site!.node).filter(({ rowContext }) => rowContext === note.rowContext);
    const found = near.filter((it) => it.kind === wanted && this.nodesUp(it.stack).includes(caller));
    const alike = near.filter(({ kind, stack }) => kind === note.kind && parent[stack] === caller);
    return note.count * Math.min(total(found, 'count') / total(alike, 'count'), 1);
  }

  /** Whether the run read the records of a load again, through the same relation or association. */
  isReused(load: Note): boolean {
    return this.reused.has(load);
  }

  /** Undefined where it was not described, or changed during the run. */
  model(name: string): Model | undefined {
    const [event, ...others] = this.models.get(name) ?? [];
    if (!event || others.some((other) => JSON.stringify(other) !== JSON.stringify(event))) return undefined;
    return { ...event, links: [...this.links.values()].filter(({ model }) => event.lineage.includes(model)) };
  }

  /** Whether every record of a model has the association that a note is about. */
  hasAssociation(name: string, { association, facts: { declaredIn = '' } }: Note): boolean {
    const model = this.model(name);
    return !!model && (model.lineage.includes(declaredIn) || model.links.some((it) => it.association === association));
  }
}

/** The log of the whole run, since what another unit does with the same line can make a rewrite wrong. */
export function queriesOf({ view }: Evidence): QueryLog {
  return QueryLog.of(view.whole);
}

/** The model of the records that a load or an association made. */
export function modelLoaded({ kind, model, facts }: Note): string {
  return kind === 'load' ? model : (facts.to ?? '');
}
