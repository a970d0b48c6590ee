import * as z from 'zod/mini';
import { FIRST_ISSUE } from '../../base/input/first-issue';
import { UserError } from '../../base/user-error';
import type { Profile } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import { OTHER_PATHS, OwnHeapSection, UNRECORDED, type HeapSection, type HeapSnapshot } from './section';

const amount = z.number().check(z.nonnegative());
const [amounts, indexes, names] = [z.array(amount), z.array(z.int()), z.array(z.string())];
const tallies = z.array(z.object({ name: z.string(), objects: amount, bytes: amount }));

const schema: z.ZodMiniType<HeapSection> = z.object({
  snapshots: z.array(
    z.object({
      process: z.int(),
      takenAt: z.optional(z.iso.datetime()),
      hasRoots: z.boolean(),
      steps: z.object({ parent: indexes, via: names, name: names, objects: amounts, heldBytes: amounts }),
      holdings: z.object({
        stack: indexes,
        context: z.optional(indexes),
        class: names,
        step: indexes,
        objects: amounts,
        bytes: amounts,
        heldBytes: amounts,
      }),
      census: z.object({
        types: tallies,
        classes: tallies,
        internalKinds: tallies,
        dataKinds: tallies,
        symbols: z.object({ dynamic: amount, total: z.optional(amount) }),
        duplicateStrings: z.optional(
          z.array(z.object({ text: z.string(), lengthBytes: amount, objects: amount, bytes: amount })),
        ),
      }),
    }),
  ),
});

/** Far beyond what Heapline writes. It keeps the work on a damaged file in proportion to its size. */
const MAX_PATH_LENGTH = 100;

function fits({ process, steps, holdings }: HeapSnapshot, profile: Profile): boolean {
  const isEven = (table: object) =>
    new Set(
      Object.values(table)
        .filter(Boolean)
        .map((column) => column.length),
    ).size === 1;
  const lengths: number[] = [];
  return (
    profile.processes[process] !== undefined &&
    isEven(steps) &&
    isEven(holdings) &&
    steps.parent.every(
      (parent, step) => parent >= -1 && parent < step && (lengths[step] = (lengths[parent] ?? 0) + 1) < MAX_PATH_LENGTH,
    ) &&
    holdings.step.every((step) => step >= OTHER_PATHS && step < steps.parent.length) &&
    holdings.stack.every((stack) => stack >= UNRECORDED && stack < profile.stacks.parent.length)
  );
}

/** The profile's heap snapshots, which may be none. Throws a UserError if they are damaged. */
export function snapshotsOf(view: ProfileView): HeapSnapshot[] {
  return view.memo('heap snapshots', () => {
    const { heap } = view.profile.sections;
    if (heap === undefined) return [];
    if (heap instanceof OwnHeapSection) return heap.snapshots;
    const { data } = schema.safeParse(heap, FIRST_ISSUE);
    if (data?.snapshots.every((snapshot) => fits(snapshot, view.profile))) return data.snapshots;
    throw new UserError("The profile's heap snapshot is corrupt.", 'Copy the file again, or take a new snapshot.');
  });
}
