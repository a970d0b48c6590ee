// Makes the finished profile of a folded run.
import { gather } from '../profile/columns';
import { NONE, type Profile, type RowTable, type Warning } from '../profile/model';
import { indexesWhere } from '../profile/rows';
import type { Decisions } from './folding';
import { FOLDED_DETAIL } from '../profile/folded';

function foldedWarning(hasTests: boolean, lacksCallers: boolean): Warning {
  const lost = [
    'the cheaper stacks inside libraries, which are under "(folded)"',
    hasTests && "each single test's callers and classes",
    lacksCallers && 'the callers of what ran later',
  ];
  return {
    code: FOLDED_DETAIL,
    message:
      `The run was too large to keep whole, so detail was folded: ${lost.filter(Boolean).join('; ')}. ` +
      'Totals, units and own lines are exact. For all the detail, profile a part of it.',
    incomplete: false,
  };
}

/** Folding looks at every frame of a library, and keeps few. */
export function withoutUnusedFrames(profile: Profile): Profile {
  const { stacks, units } = profile;
  const isUsed = new Uint8Array(profile.frames.length);
  for (let node = 0; node < stacks.frame.length; node++) isUsed[stacks.frame[node]!] = 1;
  for (const { frame } of units ?? []) if (frame !== undefined) isUsed[frame] = 1;
  const numbers = new Int32Array(isUsed.length).fill(NONE);
  const frames = Array.from(
    indexesWhere(isUsed.length, (frame) => isUsed[frame] === 1),
    (frame, at) => {
      numbers[frame] = at;
      return profile.frames[frame]!;
    },
  );
  return {
    ...profile,
    frames,
    stacks: { ...stacks, frame: gather(numbers, stacks.frame) },
    units: units?.map((unit) => (unit.frame === undefined ? unit : { ...unit, frame: numbers[unit.frame] })),
  };
}

/** Moves the rows of loading to the end, in place, so that a view of either phase can share the table's memory. */
function putLoadingLast(rows: RowTable, isLoading: boolean[]): void {
  const context = rows.context!;
  const columns = [rows.process, rows.stack, rows.class, context, ...Object.values(rows.figures)];
  for (let first = 0, last = context.length - 1; first < last;) {
    if (!isLoading[context[first]!]) first++;
    else if (isLoading[context[last]!]) last--;
    else for (const column of columns) [column[first], column[last]] = [column[last]!, column[first]!];
  }
}

/** The last step for a folded run. It changes the order of the rows, which must be the profile's alone. */
export function finishFolded(profile: Profile, { lacksCallers }: Decisions): Profile {
  const { rows, contexts, warnings } = profile;
  const isLoading = contexts!.map(({ phase }) => phase === 'loading');
  for (const table of [rows, rows.ofTests]) if (table) putLoadingLast(table, isLoading);
  const hasTests = contexts!.some(({ withoutTest }) => withoutTest);
  return withoutUnusedFrames({ ...profile, warnings: [...warnings, foldedWarning(hasTests, lacksCallers)] });
}
