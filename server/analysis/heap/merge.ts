import { NONE, type Profile } from '../../model/profile/model';
import { ProfileView } from '../../model/query/view';
import { UNRECORDED, type HeapSection } from './section';
import { snapshotsOf } from './section-check';

interface RenumberedProfile {
  profile: Profile;
  /** The merged profile's index for each of this one's processes, and for each of its stacks. */
  processIndexes: number[];
  nodeOf(stack: number): number;
  /** And for each of its contexts, unless the merged profile has none. */
  contexts?: number[];
}

/** The section of a merged profile. */
export function mergeHeaps(parts: RenumberedProfile[]): HeapSection | undefined {
  const snapshots = parts.flatMap(({ profile, processIndexes, nodeOf, contexts }) =>
    (profile.sections.heap ? snapshotsOf(new ProfileView(profile)) : []).map(({ process, holdings, ...rest }) => ({
      ...rest,
      process: processIndexes[process]!,
      holdings: {
        ...holdings,
        stack: holdings.stack.map((stack) => (stack === UNRECORDED ? stack : nodeOf(stack))),
        context: contexts && holdings.context?.map((context) => contexts[context] ?? NONE),
      },
    })),
  );
  return snapshots.length > 0 ? { snapshots } : undefined;
}
