import { profileLabel } from '../analysis/wording/labels';
import type { Profile } from '../model/profile/model';
import { outcomeOf } from '../model/profile/outcome';
import type { Phase } from '../model/profile/units';
import type { Condition } from '../model/query/filter';
import { hasShownUnit } from '../model/query/shown-units';
import { LocalProfile, type Surroundings } from '../model/source/local-profile';
import { previousRun } from './baseline';

/** Enough to go back and forth between a few commands and still compare each with its last run. */
const HISTORY_LENGTHS = { finished: 4, stopped: 2, failed: 2 };

export interface Publication {
  profile: Profile;
  /** From `newId()`, to replace the earlier profiles of the same run. */
  id?: number;
  /** Its file, once there is one. */
  path?: string;
  /** In place of `path`, for a comparison of heap dumps. */
  dumpPaths?: string[];
  /** The program is still running. */
  live?: boolean;
}

type Entry = Publication & { id: number };

/** A profile in the store, laid over the workspace. Every update or change of settings makes a new one. */
export class StoredProfile extends LocalProfile {
  readonly id: number;
  readonly path: string | undefined;
  readonly dumpPaths: string[] | undefined;
  readonly live: boolean;
  readonly label: string;
  /** As it was published. */
  readonly recorded: Profile;

  constructor({ profile, id, path, dumpPaths, live = false }: Entry, surroundings: Surroundings) {
    super(profile, surroundings);
    this.recorded = profile;
    this.id = id;
    this.path = path;
    this.dumpPaths = dumpPaths;
    this.live = live;
    this.label = profileLabel(profile, path);
  }
}

export interface StoreOptions {
  surroundings(): Surroundings;
  comparesWithPreviousRun(): boolean;
  onChange(): void;
}

/** The profile on show, and the one that it is compared with. */
export class ProfileStore {
  private lastId = 0;
  private shown: Entry | undefined;
  private pinned: Entry | undefined;
  private baselineCleared = false;
  /** Finished profiles, the latest first. */
  private history: Entry[] = [];
  private choice: { unit?: string; phase: Phase } = { phase: 'work' };
  private laidOut = new Map<Entry, { focus: string; stored: StoredProfile }>();

  constructor(private readonly options: StoreOptions) {}

  get current(): StoredProfile | undefined {
    return this.shown && this.layOut(this.shown);
  }

  /** The pinned profile, which may be the one on show, or else the previous run of the same command. */
  get baseline(): StoredProfile | undefined {
    const entry = this.baselineEntry();
    return entry && this.layOut(entry);
  }

  get isPinned(): boolean {
    return this.pinned !== undefined;
  }

  /** The chosen unit and phase, as far as the profile on show has them. */
  get focus(): Condition[] | undefined {
    const { unit, phase } = this.choice;
    const { contexts, units = [] } = this.shown?.profile ?? {};
    // A baseline that knows no phases holds its loading, so the later run keeps its own too.
    const isLikeBaseline = this.baselineEntry()?.profile.contexts || !this.baselineEntry();
    if (!contexts || (!isLikeBaseline && unit === undefined && phase === 'work')) return undefined;
    // The name on show may have a format after it, or stand for all assets.
    const hasUnit =
      unit !== undefined && (units.some(({ name }) => name === unit) || hasShownUnit(this.shown!.profile, unit));
    return [{ key: 'phase', value: phase }, ...(hasUnit ? [{ key: 'unit' as const, value: unit! }] : [])];
  }

  /** Leaves as it is what is not given. */
  choose({ unit, phase = this.choice.phase }: { unit?: string | null; phase?: Phase }): void {
    this.choice = { unit: unit === undefined ? this.choice.unit : (unit ?? undefined), phase };
  }

  newId(): number {
    return ++this.lastId;
  }

  /** Shows a profile. Live updates do not take the place of a profile that was opened or started after their run. */
  publish(publication: Publication): void {
    const entry = { ...publication, id: publication.id ?? this.newId() };
    if (entry.live && this.shown && this.shown.id > entry.id) return;
    if (entry.id !== this.shown?.id) this.baselineCleared = false;
    if (!entry.live) this.remember(entry);
    this.shown = entry;
    this.changed();
  }

  /** Keeps a finished profile to compare later ones with. Runs that fail do not push the good ones out. */
  remember(publication: Publication): void {
    const entry = { ...publication, id: publication.id ?? this.newId() };
    const isSame = ({ id, path, profile }: Entry) =>
      id === entry.id || (path && path === entry.path && profile.run.startedAt === entry.profile.run.startedAt);
    const free = { ...HISTORY_LENGTHS };
    this.history = [entry, ...this.history.filter((other) => !isSame(other))].filter(
      ({ profile }) => free[outcomeOf(profile.run)]-- > 0,
    );
  }

  /** Takes back the live profile of a run that left no final one. */
  withdraw(id: number): void {
    if (this.shown?.id !== id || !this.shown.live) return;
    this.shown = this.history[0];
    this.changed();
  }

  /** Forgets everything but a pinned baseline. */
  clear(): void {
    this.shown = undefined;
    this.history = [];
    this.choice = { phase: 'work' };
    this.changed();
  }

  /** Pins the given profile, or the one on show as it is now. */
  pin(publication?: Publication): void {
    this.pinned = publication ? { ...publication, id: 0 } : this.shown;
    this.changed();
  }

  clearBaseline(): void {
    this.pinned = undefined;
    this.baselineCleared = true;
    this.changed();
  }

  /** The workspace's folders, mappings or own-code rules changed. */
  layOutAgain(): void {
    this.laidOut.clear();
  }

  private baselineEntry(): Entry | undefined {
    const { shown, pinned } = this;
    if (pinned || !shown || this.baselineCleared || !this.options.comparesWithPreviousRun()) return pinned;
    return previousRun(this.history, shown);
  }

  private layOut(entry: Entry): StoredProfile {
    const focus = entry.profile.contexts && this.focus;
    if (this.laidOut.get(entry)?.focus !== JSON.stringify(focus ?? null)) {
      const stored = new StoredProfile(entry, { ...this.options.surroundings(), focus });
      this.laidOut.set(entry, { focus: JSON.stringify(focus ?? null), stored });
    }
    return this.laidOut.get(entry)!.stored;
  }

  private changed(): void {
    const inUse = [this.shown, this.baselineEntry()];
    this.laidOut = new Map([...this.laidOut].filter(([entry]) => inUse.includes(entry)));
    this.options.onChange();
  }
}
