// The least of a profile that still answers exactly for totals, units, own lines and classes.
import { ProfileBuilder } from '../profile/builder';
import { METRIC_NAMES } from '../profile/metrics';
import type { Profile, RowTable } from '../profile/model';
import { ownCodeTest } from '../query/own-code';
import { handOverTest } from '../source/hand-overs';
import { withoutUnusedFrames } from './assemble';
import { FrameFacts } from './frame-facts';
import { FOLDED_DETAIL } from '../profile/folded';
import { StackFolder } from './stack-folder';

const NOTE = {
  code: FOLDED_DETAIL,
  message:
    'There was no space to save this profile whole. It lacks callers, the stacks inside libraries, heap snapshots and ' +
    'the evidence for advice. Totals, units and own lines are exact.',
  incomplete: false,
};

export function leanProfile(profile: Profile): Profile {
  const { run, rows, contexts } = profile;
  const metrics = METRIC_NAMES.filter((metric) => rows.figures[metric]);
  const builder = new ProfileBuilder(metrics);
  for (const info of profile.processes) builder.process(info);
  for (const name of profile.classes) builder.class(name);
  for (const unit of profile.units ?? []) builder.unit(unit);
  for (const context of contexts ?? []) builder.context(context);
  const files = profile.files.map((file) => builder.file(file));
  const frames = profile.frames.map((frame) => builder.frame({ ...frame, file: files[frame.file] ?? frame.file }));

  const facts = new FrameFacts(builder.frameTables, ownCodeTest(run.root));
  facts.update();
  const tree = { parent: profile.stacks.parent, frame: profile.stacks.frame.map((frame) => frames[frame]!) };
  const folder = new StackFolder(tree, builder, {
    facts,
    handsOver: handOverTest(profile),
    methodFrameOf: (frame) => frame,
    isTestFrame: () => false,
  });
  const columnsOf = (table: RowTable) => ({
    ...table,
    stack: table.stack.map((node) => folder.line(node)),
    figures: metrics.map((metric) => table.figures[metric]!),
  });
  builder.addRows(rows.process, columnsOf(rows));
  if (rows.ofTests) builder.addTestRows(rows.ofTests.process, columnsOf(rows.ofTests));

  const sections = Object.fromEntries(Object.entries(profile.sections).filter(([name]) => name !== 'heap'));
  const units = profile.units?.map((unit) =>
    unit.frame === undefined ? unit : { ...unit, frame: frames[unit.frame] },
  );
  const warnings = [...profile.warnings.filter(({ code }) => code !== FOLDED_DETAIL), NOTE];
  return withoutUnusedFrames({ ...builder.build(run, sections), units, warnings });
}
