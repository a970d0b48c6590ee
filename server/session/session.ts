import { Comparison, deltaOf, type ChangeRow } from '../analysis/compare/comparison';
import { isNotableChange } from '../analysis/compare/noise';
import { leadingPeak } from '../analysis/memory/findings';
import { UserError } from '../base/user-error';
import { versionOf } from '../model/profile/call-groups';
import { FIELD_NAMES, leadingField, type Field } from '../model/profile/fields';
import { CHARGES, type Charge } from '../model/profile/vocabulary';
import { unitGroups } from '../model/query/context-groups';
import { checkCondition } from '../model/query/filter';
import type { LineMap } from '../model/source/follow';
import type { Surroundings } from '../model/source/local-profile';
import { readSource } from '../model/source/source-text';
import type { OpenProfileParams, SetViewParams } from '../protocol/profile';
import { DEFAULT_SETTINGS } from '../protocol/settings';
import { judgeInFocus, type Judged } from './judged';
import { openToShow, type Progress } from './open';
import { Runs } from './runs';
import { ProfileStore, type StoredProfile } from './store';

export interface SessionSettings {
  surroundings: Pick<Surroundings, 'folders' | 'pathMappings' | 'ownCode'>;
  metric: Field;
  charge: Charge;
  compareWithPreviousRun: boolean;
}

/** What a front may give a session. */
export interface SessionHost {
  /** A file's text as it is now, if that can differ from what is on the disk. */
  textOf?(path: string): string | undefined;
  /** The profile, the baseline or the view changed. */
  onChange?(): void;
  log?(message: string): void;
}

/** A file in which the profile on show has frames. */
export interface MeasuredFile {
  /** As it is now, saved or not. */
  text: string;
  current: StoredProfile;
  /** An index into the profile's files. */
  file: number;
  /** Between recorded lines and those of `text`, both 1-based. */
  lines: LineMap;
}

/** What lasts between one question and the next: the profile on show, its baseline, the view, and a run. */
export class Session {
  readonly runs: Runs;
  private readonly store: ProfileStore;
  private settings: SessionSettings;
  /** Overrides the settings of the same names. */
  private chosen: { metric?: Field; charge?: Charge } = {};
  private readonly judgements = new WeakMap<StoredProfile, { baseline: StoredProfile; judged: Judged }>();
  /** The run, and the version of its code, in which a tried fix changed the output. */
  private changedOutput: { id: number; version: number } | undefined;

  constructor(private readonly host: SessionHost = {}) {
    const { metric, charge, compareWithPreviousRun } = DEFAULT_SETTINGS;
    this.settings = { metric, charge, compareWithPreviousRun, surroundings: { folders: [] } };
    this.store = new ProfileStore({
      surroundings: () => this.surroundings,
      comparesWithPreviousRun: () => this.settings.compareWithPreviousRun,
      onChange: () => host.onChange?.(),
    });
    this.runs = new Runs(this.store, { ownCode: () => this.surroundings.ownCode, log: (text) => host.log?.(text) });
  }

  /** Leaves as it is what is not given, and does not call `onChange`. A setting that changes ends its override. */
  configure(settings: Partial<SessionSettings>): void {
    const before = this.settings;
    this.settings = { ...before, ...settings };
    if (this.settings.metric !== before.metric) delete this.chosen.metric;
    if (this.settings.charge !== before.charge) delete this.chosen.charge;
    if (JSON.stringify(this.settings.surroundings) !== JSON.stringify(before.surroundings)) this.store.layOutAgain();
  }

  /** A session's figures are for people, who are never shown a line that only passes work on. */
  get surroundings(): Surroundings {
    return { ...this.settings.surroundings, skipsPassThroughs: true };
  }

  get current(): StoredProfile | undefined {
    return this.store.current;
  }

  /** The profile on show, for a question that means nothing without one. */
  requireProfile(): StoredProfile {
    const { current } = this;
    if (!current) throw new UserError('No profile is open.', 'Profile a program, or open a profile.');
    return current;
  }

  async open({ path, previous }: OpenProfileParams, onProgress?: Progress): Promise<void> {
    const opened = await openToShow(path, onProgress);
    if (previous !== undefined) this.store.remember(await openToShow(previous, onProgress));
    this.store.publish(opened);
  }

  /** Forgets everything but a pinned baseline. */
  clear(): void {
    this.store.clear();
  }

  /** Always one that the profile on show has. */
  get metric(): Field {
    const wanted = this.chosen.metric ?? (this.opensOnPeak ? 'peakBytes' : this.settings.metric);
    return this.current ? leadingField(this.current.profile, wanted) : wanted;
  }

  /** The figures must not switch under the eyes of someone who watches a run. A baseline's peak shows what a fix saved. */
  private get opensOnPeak(): boolean {
    const { current, baseline } = this;
    if (!current || current.live || this.settings.metric !== DEFAULT_SETTINGS.metric) return false;
    return [current, baseline].some((it) => it && leadingPeak(it.view));
  }

  get charge(): Charge {
    return this.chosen.charge ?? this.settings.charge;
  }

  setView({ metric, charge, unit, phase }: SetViewParams): void {
    if (metric && !FIELD_NAMES.includes(metric))
      throw new UserError(`There is no metric "${metric}".`, `Choose one of ${FIELD_NAMES.join(', ')}.`);
    if (charge && !CHARGES.includes(charge))
      throw new UserError(`There is no charge "${charge}".`, `Choose one of ${CHARGES.join(', ')}.`);
    if (phase) checkCondition({ key: 'phase', value: phase });
    this.store.choose({ unit, phase });
    this.chosen = { metric: metric ?? this.chosen.metric, charge: charge ?? this.chosen.charge };
    this.host.onChange?.();
  }

  measure(path: string): MeasuredFile | undefined {
    const { current } = this;
    const file = current?.fileAt(path);
    const text = file === undefined ? undefined : (this.host.textOf?.(path) ?? readSource(path));
    if (!current || file === undefined || text === undefined) return undefined;
    return { text, current, file, lines: current.follow(file, text) };
  }

  /** The pinned profile, which may be the one on show, or else the previous run of the same command. */
  get baseline(): StoredProfile | undefined {
    return this.store.baseline;
  }

  get isPinned(): boolean {
    return this.store.isPinned;
  }

  /** Pins the profile at `path`, or the one on show as it is now. */
  async pinBaseline(path?: string, onProgress?: Progress): Promise<void> {
    if (path === undefined) this.requireProfile();
    this.store.pin(path === undefined ? undefined : await openToShow(path, onProgress));
  }

  /** Stops comparing until the next run. */
  clearBaseline(): void {
    this.store.clearBaseline();
  }

  /** The profile on show against its baseline. Undefined without one, or if the two were recorded in different ways. */
  get judged(): Judged | undefined {
    const { current, baseline, judgements } = this;
    if (!current || !baseline || current.recorded === baseline.recorded) return undefined;
    if (Comparison.obstacle(baseline.profile, current.profile)) return undefined;
    if (judgements.get(current)?.baseline !== baseline) {
      const circumstances = { isLive: current.live, hasOtherOutput: this.hasOtherOutput };
      judgements.set(current, { baseline, judged: judgeInFocus(baseline, current, circumstances) });
    }
    return judgements.get(current)!.judged;
  }

  /** Keeps the run on show from counting as a gain, until it runs a later `version` of the code, as after an undo. */
  noteOtherOutput(version = Infinity): void {
    const current = this.requireProfile();
    this.changedOutput = { id: current.id, version };
    this.judgements.delete(current);
    this.host.onChange?.();
  }

  get hasOtherOutput(): boolean {
    const { current, changedOutput } = this;
    if (!current || current.id !== changedOutput?.id) return false;
    const groups = current.recorded.units?.flatMap(unitGroups) ?? [];
    return groups.every((group) => versionOf(group) <= changedOutput.version);
  }

  /** Why the profile on show, once its run has ended, says nothing against its baseline. */
  get obstacle(): string | undefined {
    const { current, baseline } = this;
    if (!current || !baseline || current.live) return undefined;
    return Comparison.obstacle(baseline.profile, current.profile) ?? this.judged?.obstacle;
  }

  /** The lines of the two under the same traffic. */
  get comparison(): Comparison | undefined {
    return this.judged?.lines;
  }

  /** The lines that changed since the baseline and reach this share of a run, the largest change first. */
  changedLines(thresholdPercent: number): Record<'gains' | 'regressions', ChangeRow[]> {
    const { comparison, metric, charge } = this;
    const rank = (comparison: Comparison) =>
      comparison
        .rows({ by: ['line'], charge }, metric)
        .filter((row) => isNotableChange(comparison, row, metric, thresholdPercent / 100));
    const rows =
      comparison?.memo(`changed lines ${metric} ${charge} ${thresholdPercent}`, () => rank(comparison)) ?? [];
    const isGain = (row: ChangeRow) => deltaOf(row, metric)! < 0;
    return { gains: rows.filter(isGain), regressions: rows.filter((row) => !isGain(row)) };
  }
}
