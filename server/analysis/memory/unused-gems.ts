// The gems that own code requires at boot, and that nothing then calls.
import { sum } from '../../base/sum';
import { formatBytes } from '../../base/text/numbers';
import { isFolded } from '../../model/profile/folded';
import { NONE, type Frame } from '../../model/profile/model';
import { knowsRetained } from '../../model/profile/outcome';
import { isGemBody, loadedFrames } from '../../model/query/loaded-gem';
import { methodName } from '../../model/query/methods';
import type { ProfileView } from '../../model/query/view';
import type { MemoryFinding } from './finding';
import { linesBy, originText } from './lines';

const LEAST_BYTES = 3_000_000;

/** A gem, and whether Bundler required it for the Gemfile. */
interface Requirement {
  gem: string;
  isByBundler: boolean;
}

/** For each stack, the gem that the innermost line of own code is requiring, if it is doing that. */
function requirementsOf(view: ProfileView): (Requirement | undefined)[] {
  const { profile } = view;
  const { frames, files, stacks } = profile;
  const found: (Requirement | undefined)[] = [];
  const byGem = new Map<string, Requirement>();
  /** What that line called. */
  const callees = new Int32Array(stacks.parent.length).fill(NONE);
  stacks.parent.forEach((parent, node) => {
    const frame = frames[stacks.frame[node]!]!;
    if (view.isOwn(frame.file) || parent === NONE) return;
    callees[node] = view.isOwn(frames[stacks.frame[parent]!]!.file) ? stacks.frame[node]! : callees[parent]!;
    const callee = frames[callees[node]];
    if (found[parent] || !callee || !isGemBody(profile, frame)) found[node] = found[parent];
    else if (methodName(callee).endsWith('require')) {
      const gem = files[frame.file]!.gem!;
      if (!byGem.has(gem)) byGem.set(gem, { gem, isByBundler: callee.method.startsWith('Bundler') });
      found[node] = byGem.get(gem);
    }
  });
  return found;
}

/** Whether a gem ran but for being loaded. A C method has no file, and is known by the name of its module. */
function useTest({ profile: { frames, files, stacks } }: ProfileView, requirements: (Requirement | undefined)[]) {
  const plain = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  const required = new Set(requirements.map((it) => it?.gem));
  const isUse = new Uint8Array(frames.length);
  stacks.frame.forEach((frame, node) => {
    const [gem, requirement] = [files[frames[frame]!.file]?.gem, requirements[node]];
    if (!requirement || (gem && gem !== requirement.gem && required.has(gem))) isUse[frame] = 1;
  });
  const ownerOf = ({ file, method }: Frame) => files[file]?.gem ?? method.split(/[:#.]/)[0]!;
  const used = new Set(frames.filter((_, at) => isUse[at]).map((frame) => plain(ownerOf(frame))));
  return (gem: string) => used.has(plain(gem));
}

function remedyFor({ isByBundler }: Requirement): string {
  return isByBundler
    ? 'Give it `require: false` in the Gemfile, and require it where it is needed.'
    : 'Use `autoload`, or move the `require` to where it is needed.';
}

export function unusedGems(view: ProfileView): MemoryFinding[] {
  const { profile } = view;
  const { rows, contexts } = profile;
  const sizes = rows.figures.retainedBytes;
  const hasWorked = rows.context?.some((context) => contexts![context]!.phase === 'work');
  // Folded stacks have lost frames of gems, and a run that goes on may yet call any.
  if (!sizes || !hasWorked || isFolded(profile) || !knowsRetained(profile)) return [];
  const requirements = requirementsOf(view);
  const isUsed = useTest(view, requirements);
  // What it requires in turn counts too, unless something else needs that.
  const isNeeded = profile.files.map(({ gem }) => gem !== undefined && isUsed(gem));
  const loaded = loadedFrames(view);
  const sums = new Map<Requirement | undefined, number>();
  rows.stack.forEach((stack, row) => sums.set(requirements[stack], (sums.get(requirements[stack]) ?? 0) + sizes[row]!));
  const unused = [...sums.keys()]
    .filter((it) => it !== undefined)
    .filter((it) => sums.get(it)! >= LEAST_BYTES && !isUsed(it.gem));
  const sizeFor = (gem: string) => (row: number) =>
    requirements[rows.stack[row]!]?.gem === gem && !isNeeded[profile.frames[loaded[row]!]?.file ?? NONE]
      ? sizes[row]!
      : 0;
  return unused.flatMap((requirement): MemoryFinding[] => {
    const { gem } = requirement;
    const lines = linesBy(view, sizeFor(gem));
    const bytes = sum(lines.map((line) => line.bytes));
    if (bytes < LEAST_BYTES) return [];
    const line = { frame: lines[0]!.frame, bytes: lines[0]!.bytes };
    const text = `Loading the gem ${gem} keeps ${formatBytes(bytes)}${originText(view, line, bytes)}, and this run never called it.`;
    return [{ kind: 'loading', bytes, text, remedy: remedyFor(requirement), line, gem }];
  });
}
