import path from 'node:path';
import { UserError } from '../../base/user-error';
import { ProfileBuilder } from '../../model/profile/builder';
import { gather } from '../../model/profile/columns';
import { mergeAccounts } from '../../model/profile/account-section';
import { mergeMalloc } from '../../model/profile/malloc-section';
import { METRIC_NAMES, type Metric } from '../../model/profile/metrics';
import { NONE, type Profile, type RowTable, type RunInfo, type SourceFile } from '../../model/profile/model';
import { slotSizedClasses, slotSizedSection } from '../../model/profile/slot-sizes';
import { hasFailed } from '../../model/profile/outcome';
import { pathBelow } from '../../model/query/own-code';
import { firstDifference } from '../../model/source/line-hash';
import { mergeHeaps } from '../heap/merge';
import { leaksOf, withPaths } from '../leaks/leak';
import { mergeTimelines } from '../timeline/section';

export interface NamedProfile {
  /** For messages. */
  name: string;
  profile: Profile;
}

const SECTIONS = ['slotSized', 'timeline', 'memory', 'malloc', 'heap', 'leaks'];

/** A metric that some lack would count as zero for them, so only the shared ones are kept. */
function sharedMetrics(parts: NamedProfile[]): { shared: Metric[]; dropped: Metric[] } {
  const has = (metric: Metric) => parts.filter(({ profile }) => profile.rows.figures[metric]).length;
  const shared = METRIC_NAMES.filter((metric) => has(metric) === parts.length);
  if (shared.length === 0)
    throw new UserError('The profiles have no metric in common.', 'Merge profiles that were recorded in the same way.');
  return { shared, dropped: METRIC_NAMES.filter((metric) => has(metric) > 0 && !shared.includes(metric)) };
}

/** Keeps what all the runs agree on. */
function mergeRuns(parts: NamedProfile[]): RunInfo {
  const runs = parts.map(({ profile }) => profile.run);
  const first = runs[0]!;
  const odd = parts.find(
    ({ profile: { run } }) => run.runtime !== first.runtime || run.granularity !== first.granularity,
  );
  if (odd) {
    throw new UserError(
      `${odd.name} and ${parts[0]!.name} are of different runtimes, or place their figures differently.`,
      'Merge profiles that were recorded in the same way.',
    );
  }
  const agreed = <K extends keyof RunInfo>(key: K) =>
    runs.every((run) => JSON.stringify(run[key]) === JSON.stringify(first[key])) ? first[key] : undefined;
  const worst = parts.find(({ profile }) => hasFailed(profile))?.profile.run ?? runs.find((run) => run.exitStatus);
  const intervals = runs.map((run) => run.samplingIntervalBytes ?? 0);
  return {
    runtime: first.runtime,
    granularity: first.granularity,
    producer: agreed('producer') ?? 'heapline',
    precision: agreed('precision') ?? 'estimate',
    samplingIntervalBytes: intervals.every(Boolean) ? Math.max(...intervals) : undefined,
    root: runs.find(({ root }) => root)?.root ?? '',
    command: agreed('command') ?? [],
    cwd: agreed('cwd'),
    startedAt: runs.flatMap(({ startedAt }) => startedAt ?? []).sort()[0],
    exitStatus: worst ? worst.exitStatus : agreed('exitStatus'),
    stopped: (worst ?? runs.find((run) => run.stopped))?.stopped,
    exception: worst?.exception,
    options: agreed('options'),
  };
}

function firstDifferenceOf({ lineHashes: a }: SourceFile, { lineHashes: b }: SourceFile): number | undefined {
  return a && b && (firstDifference(a, b) ?? firstDifference(b, a));
}

/** One file as two runs saw it. From the first line on which they differ, a line number means two things. */
function mergeFile(known: SourceFile | undefined, file: SourceFile): SourceFile {
  if (!known) return file;
  const differs = firstDifferenceOf(known, file);
  const unsure = Math.min(known.unsureFromLine ?? Infinity, file.unsureFromLine ?? Infinity, differs ?? Infinity);
  return { ...file, ...known, ...(unsure < Infinity && { unsureFromLine: unsure }) };
}

/** Adds a profile's units and events, and returns the new index of each of its contexts. */
function addContexts(builder: ProfileBuilder, profile: Profile, frames: number[], nodeOf: (stack: number) => number) {
  const units = profile.units!.map((unit) => builder.unit({ ...unit, frame: frames[unit.frame ?? NONE] }));
  const moved = (list: number[]) => list.map((unit) => units[unit]!);
  const contexts = profile.contexts!.map((it) =>
    builder.context({
      ...it,
      units: moved(it.units),
      firstCalls: moved(it.firstCalls),
    }),
  );
  for (const it of profile.events!)
    builder.countEvent({
      ...it,
      stack: nodeOf(it.stack),
      origin: it.origin === undefined ? undefined : nodeOf(it.origin),
      context: contexts[it.context]!,
    });
  return contexts;
}

/** Joins profiles from several hosts or CI shards, each under its own root, into one under the first root. */
export function mergeProfiles(parts: NamedProfile[]): Profile {
  const run = mergeRuns(parts);
  const { shared, dropped } = sharedMetrics(parts);
  const builder = new ProfileBuilder(shared);
  const note = (code: string, message: string) => builder.warn({ code, message, incomplete: false });
  if (dropped.length > 0)
    note('metrics-dropped', `Some of the merged profiles lack ${dropped.join(', ')}, so the merge does too.`);
  const unknown = parts
    .flatMap(({ profile }) => Object.keys(profile.sections))
    .filter((name) => !SECTIONS.includes(name));
  if (unknown.length > 0)
    note(
      'sections-dropped',
      `This release cannot merge the sections ${[...new Set(unknown)].join(', ')}, and left them out.`,
    );

  const hasContexts = parts.every(({ profile }) => profile.contexts);
  if (!hasContexts && parts.some(({ profile }) => profile.contexts))
    note('units-dropped', 'Some of the merged profiles know no units or phases, so the merge does not either.');

  const pathIn = ({ run: { root } }: Profile, file: string) => {
    const below = pathBelow(root, file);
    return below ? path.join(run.root, below) : file;
  };
  const files = new Map<string, SourceFile>();
  for (const { profile } of parts) {
    for (const file of profile.files) {
      const rebased = { ...file, path: pathIn(profile, file.path), versions: undefined };
      const known = files.get(rebased.path);
      if (known && firstDifferenceOf(known, file))
        note('sources-differ', 'The merged profiles are of different versions of the source, so some lines are stale.');
      files.set(rebased.path, mergeFile(known, rebased));
    }
  }

  const renumbered = parts.map(({ name, profile }) => {
    const { stacks, rows } = profile;
    for (const warning of profile.warnings)
      builder.warn(
        warning.incomplete ? { ...warning, message: `${path.basename(name)}: ${warning.message}` } : warning,
      );
    const processIndexes = profile.processes.map((info) => builder.process(info));
    const fileIndexes = profile.files.map((file) => builder.file(files.get(pathIn(profile, file.path))!));
    const frames = profile.frames.map((frame) =>
      builder.frame({ ...frame, ran: undefined, file: fileIndexes[frame.file] ?? NONE }),
    );
    const classes = profile.classes.map((klass) => builder.class(klass));
    const nodes = new Int32Array(stacks.parent.length);
    const nodeOf = (stack: number) => (stack === NONE ? NONE : nodes[stack]!);
    stacks.parent.forEach(
      (parent, node) => (nodes[node] = builder.stack(nodeOf(parent), frames[stacks.frame[node]!]!)),
    );
    const contexts = hasContexts ? addContexts(builder, profile, frames, nodeOf) : undefined;
    const columnsOf = (table: RowTable) => ({
      stack: gather(nodes, table.stack),
      class: gather(Int32Array.from(classes), table.class),
      context: contexts && gather(Int32Array.from(contexts), table.context!),
      figures: shared.map((metric) => table.figures[metric]!),
    });
    const processesOf = (table: RowTable) => gather(Int32Array.from(processIndexes), table.process);
    builder.addRows(processesOf(rows), columnsOf(rows));
    if (rows.ofTests && contexts) builder.addTestRows(processesOf(rows.ofTests), columnsOf(rows.ofTests));
    for (const { process, context, held, ...call } of (contexts && profile.worstCalls) || []) {
      const moved = { ...held, stack: held.stack.map(nodeOf), class: held.class.map((klass) => classes[klass]!) };
      builder.addWorstCall({ ...call, process: processIndexes[process]!, context: contexts![context]!, held: moved });
    }
    return { profile, processIndexes, nodeOf, contexts };
  });

  const leaks = parts.flatMap(({ profile }) =>
    leaksOf(profile).map((leak) => withPaths(leak, (file) => pathIn(profile, file))),
  );
  const sections = {
    timeline: mergeTimelines(renumbered),
    memory: mergeAccounts(renumbered),
    malloc: mergeMalloc(renumbered),
    heap: mergeHeaps(renumbered),
    slotSized: slotSizedSection(...parts.map(({ profile }) => slotSizedClasses(profile))),
    leaks: leaks.length > 0 ? leaks : undefined,
  };
  return builder.build(run, Object.fromEntries(Object.entries(sections).filter(([, section]) => section)));
}
