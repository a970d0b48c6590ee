import type { Profile } from '../profile/model';
import type { CallGroup } from '../profile/units';
import { contextGroups } from './context-groups';
import { viewByTest } from './tests-apart';
import type { ProfileView } from './view';

const FIGURES = ['bytes', 'objects', 'retainedBytes'] as const;

export type GroupFigures = Map<CallGroup, Record<(typeof FIGURES)[number], number>>;

/** The work of each group's calls together. */
export function figuresOfGroups({ whole }: ProfileView): GroupFigures {
  return whole.memo('figures of groups', () => sumByGroup(viewByTest(whole).profile));
}

function sumByGroup(profile: Profile): GroupFigures {
  const { rows, contexts = [] } = profile;
  const found: GroupFigures = new Map();
  for (const figure of FIGURES) {
    const [column, sums] = [rows.figures[figure], new Float64Array(contexts.length)];
    for (let row = 0; column && rows.context && row < column.length; row++) sums[rows.context[row]!]! += column[row]!;
    contextGroups(profile).forEach((groups, context) => {
      for (const group of contexts[context]!.phase === 'work' ? groups : []) {
        if (!group) continue;
        if (!found.has(group)) found.set(group, { bytes: 0, objects: 0, retainedBytes: 0 });
        found.get(group)![figure] += sums[context]!;
      }
    });
  }
  return found;
}
