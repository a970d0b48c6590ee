import { changeText } from '../analysis/compare/change';
import { Comparison } from '../analysis/compare/comparison';
import { gcSummary } from '../analysis/timeline/summary';
import { caveats, formatValue, headline, qualified } from '../analysis/wording/phrases';
import { escapeMarkdown, printable } from '../base/text/escape';
import { FIELDS, fieldsOf, valueOf } from '../model/profile/fields';
import { mallocNotes } from '../model/profile/malloc-section';
import { isComplete } from '../model/profile/model';
import type { BaselineSummary, ProfileSummary, State } from '../protocol/profile';
import type { FeatureContext } from './context';
import { figuresTable } from './markdown';
import type { StoredProfile } from './store';

const comparisons = new WeakMap<StoredProfile, Comparison>();

/** Undefined while the profile is live, when everything that has yet to run would look like a gain. */
export function comparisonOf({ store }: FeatureContext): Comparison | undefined {
  const { current, baseline } = store;
  if (!current || !baseline || current.live || current.profile === baseline.profile) return undefined;
  if (Comparison.obstacle(baseline.profile, current.profile)) return undefined;
  if (comparisons.get(current)?.before !== baseline.view)
    comparisons.set(current, new Comparison(baseline.view, current.view));
  return comparisons.get(current);
}

function summarize(
  context: FeatureContext,
  { id, label, path, live, profile, view: { totals } }: StoredProfile,
): ProfileSummary {
  const gc = gcSummary(profile);
  const notes = [
    ...(gc ? [gc.text] : []),
    ...mallocNotes(profile),
    ...caveats(profile),
    ...(comparisonOf(context)?.caveats() ?? []),
  ];
  return {
    id,
    label: printable(label),
    path,
    live,
    run: profile.run,
    complete: isComplete(profile),
    warnings: profile.warnings,
    totals,
    text: qualified(profile, headline(profile, totals, context.metric, 2)),
    details: [`**${escapeMarkdown(label)}**`, figuresTable(profile, totals), ...notes.map(escapeMarkdown)].join('\n\n'),
    metrics: fieldsOf(profile).map((metric) => ({
      metric,
      label: FIELDS[metric].label,
      text: formatValue(profile, metric, valueOf(totals, metric)),
    })),
    processCount: profile.processes.length,
    sections: Object.keys(profile.sections),
  };
}

function summarizeBaseline(context: FeatureContext, { label, path }: StoredProfile): BaselineSummary {
  const comparison = comparisonOf(context);
  const text = comparison && changeText(comparison, comparison.totals, context.metric);
  return { label: printable(label), path, pinned: context.store.isPinned, text };
}

export function stateOf(context: FeatureContext): State {
  const { current, baseline } = context.store;
  return {
    profile: current && summarize(context, current),
    baseline: baseline && summarizeBaseline(context, baseline),
    metric: context.metric,
    charge: context.charge,
  };
}
