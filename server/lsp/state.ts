import { developmentNotes } from '../analysis/beneath/development';
import { changeText } from '../analysis/compare/change';
import { briefVerdict, unitChangeText, verdictText } from '../analysis/compare/verdict-words';
import { gcSummary } from '../analysis/timeline/summary';
import { briefFailureCause, failureCause, suspectRubyNote } from '../analysis/wording/failure';
import { loadingLeftOut } from '../analysis/wording/loading';
import { caveats, formatValue, headline, phrase, qualified, shareOf } from '../analysis/wording/phrases';
import { profileTitle } from '../analysis/wording/title';
import { escapeMarkdown, printable } from '../base/text/escape';
import { FIELDS, fieldsOf, leadingField, valueOf } from '../model/profile/fields';
import { mallocNotes } from '../model/profile/malloc-section';
import { isComplete } from '../model/profile/model';
import { processCount } from '../model/profile/processes';
import { phaseOf, soleUnit } from '../model/query/scope';
import type { BaselineSummary, ProfileSummary, State } from '../protocol/profile';
import type { StoredProfile } from '../session/store';
import type { FeatureContext } from './context';
import { figuresTable } from './markdown';

/** From this share of the run, the status bar says that its figure leaves loading out. */
const NOTABLE_LOADING = 0.01;

/** Such as ` per call of DigestJob`. */
function focusWords({ view }: StoredProfile): string {
  const unit = view.profile.units?.[soleUnit(view) ?? -1];
  if (phaseOf(view) === 'loading') return ` by loading${unit ? ` in ${unit.name}` : ''}`;
  if (unit) return ` per call of ${unit.name}`;
  const share = shareOf(view.totals, view.whole.totals, leadingField(view.profile)) ?? 1;
  return share < 1 - NOTABLE_LOADING ? ' without loading' : '';
}

export function failureOf(context: FeatureContext): ProfileSummary['failure'] {
  const { run, files } = context.requireProfile().profile;
  const cause = failureCause(run);
  if (!cause) return undefined;
  const file = files.findIndex(({ path }) => path === run.exception?.file);
  const ruby = suspectRubyNote(run);
  const position = context.positionOf(file, run.exception?.line ?? 0);
  return {
    cause: printable(cause),
    brief: printable(briefFailureCause(run)!),
    ruby: ruby && printable(ruby),
    position,
  };
}

function summarize(context: FeatureContext, stored: StoredProfile): ProfileSummary {
  const { id, label, path, live, view } = stored;
  const { profile, totals } = view.whole;
  const { metric } = context;
  const total = phrase(profile, metric, valueOf(view.totals, metric) ?? 0);
  const loading = loadingLeftOut(view);
  const gc = gcSummary(profile);
  const { judged } = context.session;
  const notes = [
    ...(judged && !(live && judged.obstacle) ? [verdictText(judged.verdict)] : []),
    ...(loading ? [`Loading, left out of the views: ${loading}`] : []),
    ...(gc ? [gc.text] : []),
    ...mallocNotes(profile),
    ...developmentNotes(view),
    ...caveats(profile),
    ...(judged?.verdict.runs.caveats() ?? []),
  ];
  return {
    id,
    label: printable(label),
    title: printable(profileTitle(profile, path)),
    path,
    dumpPaths: stored.dumpPaths,
    live,
    run: profile.run,
    failure: failureOf(context),
    complete: isComplete(profile),
    warnings: profile.warnings,
    totals,
    text: qualified(profile, headline(profile, totals, context.metric, 2)),
    statement: qualified(
      profile,
      printable((metric === 'bytes' || metric === 'objects' ? `${total} allocated` : total) + focusWords(stored)),
    ),
    details: [`**${escapeMarkdown(label)}**`, figuresTable(profile, totals), ...notes.map(escapeMarkdown)].join('\n\n'),
    metrics: fieldsOf(profile).map((metric) => ({
      metric,
      label: FIELDS[metric].label,
      text: formatValue(profile, metric, valueOf(totals, metric)),
    })),
    processCount: processCount(profile),
    unitCount: profile.units?.length ?? 0,
    sections: Object.keys(profile.sections),
  };
}

/** The verdict in a few words. Where only totals are compared, it is of the metric that the user chose. */
function changeSinceBaseline({ session, metric }: FeatureContext): string | undefined {
  const { judged } = session;
  if (!judged || judged.obstacle) return undefined;
  const { verdict, unit, lines } = judged;
  if (unit) return unitChangeText(unit);
  const isOfTotals = verdict.units.length === 0 && metric !== 'bytes';
  const ofMetric =
    lines && (isOfTotals || phaseOf(lines.after) === 'loading') && changeText(lines, lines.totals, metric);
  return ofMetric || briefVerdict(verdict);
}

function summarizeBaseline(context: FeatureContext, { label, path }: StoredProfile): BaselineSummary {
  const { judged, obstacle, isPinned: pinned } = context.session;
  const text = changeSinceBaseline(context);
  return {
    label: printable(label),
    path,
    pinned,
    text: text && printable(text),
    obstacle: obstacle && printable(obstacle),
    verdict: judged && { kind: judged.verdict.kind, text: printable(verdictText(judged.verdict)) },
  };
}

export function stateOf(context: FeatureContext): State {
  const { current, baseline } = context.session;
  return {
    profile: current && summarize(context, current),
    baseline: baseline && summarizeBaseline(context, baseline),
    metric: context.metric,
    charge: context.charge,
    phase: current && phaseOf(current.view),
    unit: current?.profile.units?.[soleUnit(current.view) ?? -1]?.name,
  };
}
