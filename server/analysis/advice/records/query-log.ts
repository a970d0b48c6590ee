// What the probes saw Active Record do, tied to the lines of own code that caused it.
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import type {
  AssociationFacts,
  Clauses,
  EventCount,
  LinkEvent,
  ModelEvent,
  ProbeEvent,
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
export type Facts = Clauses & AssociationFacts & { base?: string; purpose?: string };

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

export class QueryLog {
  readonly notes: Note[];
  private readonly byNode = new Map<number, Note[]>();
  /** Loads and associations by the node that called the method which made their records. */
  private readonly loaders = new Map<number, Note[]>();
  private readonly models = new Map<string, Set<ModelEvent>>();
  private readonly links = new Map<string, LinkEvent>();
  private readonly reused = new Set<Note>();

  static of(view: ProfileView): QueryLog {
    return view.memo('query log', () => new QueryLog(view));
  }

  private constructor(readonly view: ProfileView) {
    const { events = [], stacks } = view.profile;
    this.notes = events.map((it) => {
      const { type: kind, model = '', association = '', ...facts } = it.event as AnyEvent;
      return { ...it, kind, model, association, facts, origin: it.origin ?? NONE, site: this.siteOf(it.stack) };
    });
    for (const note of this.notes) {
      const { event } = note;
      if (event.type === 'model') this.models.set(event.model, (this.models.get(event.model) ?? new Set()).add(event));
      else if (event.type === 'link') this.links.set(JSON.stringify(event), event);
      else if (note.site) push(this.byNode, note.site.node, note);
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

  /** The notes whose innermost line of own code is this node. */
  at(node: number): Note[] {
    return this.byNode.get(node) ?? [];
  }

  /** The loads that make the records which are allocated at this stack. */
  loadsOf(origin: number): Note[] {
    const site = this.siteOf(origin);
    return this.loaders.get(this.nodesUp(origin, site?.node).find((node) => this.loaders.has(node)) ?? NaN) ?? [];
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
