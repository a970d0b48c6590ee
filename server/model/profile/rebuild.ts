import { ProfileBuilder } from './builder';
import { METRIC_NAMES } from './metrics';
import type { Profile, RowTable } from './model';

/** A builder that holds what a built profile does, under the same indexes. Sections are not its concern. */
export function builderOf(profile: Profile): ProfileBuilder {
  const { rows } = profile;
  const metrics = METRIC_NAMES.filter((metric) => rows.figures[metric]);
  const builder = new ProfileBuilder(metrics);
  for (const warning of profile.warnings) builder.warn(warning);
  for (const info of profile.processes) builder.process(info);
  for (const file of profile.files) builder.file(file);
  for (const frame of profile.frames) builder.frame(frame);
  for (const name of profile.classes) builder.class(name);
  builder.addStacks(profile.stacks);
  for (const unit of profile.units ?? []) builder.unit(unit);
  for (const context of profile.contexts ?? []) builder.context(context);
  for (const event of profile.events ?? []) builder.countEvent(event);
  const columnsOf = (table: RowTable) => ({ ...table, figures: metrics.map((metric) => table.figures[metric]!) });
  builder.addRows(rows.process, columnsOf(rows));
  if (rows.ofTests) builder.addTestRows(rows.ofTests.process, columnsOf(rows.ofTests));
  return builder;
}
