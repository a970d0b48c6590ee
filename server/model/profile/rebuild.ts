import { ProfileBuilder } from './builder';
import { METRIC_NAMES } from './metrics';
import type { Profile, RowTable } from './model';

/** A builder with a profile's processes, files, frames, classes, units and contexts. `frames` has each one's new index. */
export function builderWithTablesOf(profile: Profile) {
  const { rows } = profile;
  const metrics = METRIC_NAMES.filter((metric) => rows.figures[metric]);
  const builder = new ProfileBuilder(metrics);
  for (const info of profile.processes) builder.process(info);
  for (const name of profile.classes) builder.class(name);
  for (const unit of profile.units ?? []) builder.unit(unit);
  for (const context of profile.contexts ?? []) builder.context(context);
  const files = profile.files.map((file) => builder.file(file));
  const frames = profile.frames.map((frame) => builder.frame({ ...frame, file: files[frame.file] ?? frame.file }));

  /** Adds the profile's rows and worst calls, with the builder's stacks in place of its own. */
  function addRows(stacksOf: (nodes: Int32Array) => Int32Array): void {
    const columnsOf = (table: RowTable) => ({
      ...table,
      stack: stacksOf(table.stack),
      figures: metrics.map((metric) => table.figures[metric]!),
    });
    builder.addRows(rows.process, columnsOf(rows));
    if (rows.ofTests) builder.addTestRows(rows.ofTests.process, columnsOf(rows.ofTests));
    for (const { held, ...call } of profile.worstCalls ?? [])
      builder.addWorstCall({ ...call, held: { ...held, stack: [...stacksOf(Int32Array.from(held.stack))] } });
  }
  return { builder, frames, addRows };
}

/** A builder that holds what a built profile does, under the same indexes. Sections are not its concern. */
export function builderOf(profile: Profile): ProfileBuilder {
  const { builder, addRows } = builderWithTablesOf(profile);
  for (const warning of profile.warnings) builder.warn(warning);
  builder.addStacks(profile.stacks);
  for (const event of profile.events ?? []) builder.countEvent(event);
  addRows((nodes) => nodes);
  return builder;
}
