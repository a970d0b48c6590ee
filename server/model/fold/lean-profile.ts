// The least of a profile that still answers exactly for totals, units, own lines and classes.
import type { Profile } from '../profile/model';
import { builderWithTablesOf } from '../profile/rebuild';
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
  const { run } = profile;
  const { builder, frames, addRows } = builderWithTablesOf(profile);
  const facts = new FrameFacts(builder.frameTables, ownCodeTest(run.root));
  facts.update();
  const tree = { parent: profile.stacks.parent, frame: profile.stacks.frame.map((frame) => frames[frame]!) };
  const folder = new StackFolder(tree, builder, {
    facts,
    handsOver: handOverTest(profile),
    methodFrameOf: (frame) => frame,
    isTestFrame: () => false,
  });
  addRows((nodes) => nodes.map((node) => folder.line(node)));

  const sections = Object.fromEntries(Object.entries(profile.sections).filter(([name]) => name !== 'heap'));
  const units = profile.units?.map((unit) =>
    unit.frame === undefined ? unit : { ...unit, frame: frames[unit.frame] },
  );
  const warnings = [...profile.warnings.filter(({ code }) => code !== FOLDED_DETAIL), NOTE];
  return withoutUnusedFrames({ ...builder.build(run, sections), units, warnings });
}
