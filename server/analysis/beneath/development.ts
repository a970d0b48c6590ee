// Finds the cost of the settings and gems that an app usually has only in development.
import { sum } from '../../base/sum';
import { formatShare } from '../../base/text/numbers';
import { known } from '../../model/frameworks';
import type { Field } from '../../model/profile/fields';
import { NONE, type Frame, type Profile } from '../../model/profile/model';
import { RANK } from '../../model/query/charge';
import type { ProfileView } from '../../model/query/view';

export const SETTINGS = known('settings');
const [BASICS, NOT_APPS] = [known('basics'), known('notApps')];

/** Together they are worth a sentence from the first share, and each is named from the second. */
const LEAST_SHARE = { all: 0.1, each: 0.02 };

function settingOf({ files }: Profile, { method, file }: Frame): number {
  const { path = '', gem = '' } = files[file] ?? {};
  const text = `${method} ${path}`;
  return gem ? SETTINGS.findIndex((it) => it.beneath?.test(text) ?? it.gems?.includes(gem)) : NONE;
}

/** For each stack, the index of the setting whose work it is, or NONE. Undefined where no frame is any setting's. */
export function settingsByNode(view: ProfileView): Int8Array | undefined {
  return view.whole.memo('settings by node', () => {
    const { profile, ranks, entries } = view;
    const { frames, files, stacks } = profile;
    const starts = frames.map((frame) => settingOf(profile, frame));
    if (starts.every((setting) => setting === NONE)) return undefined;
    const endsAll = frames.map(
      (frame, at) => ranks[at] === RANK.own || (frame.method.endsWith('#call') && (entries[at] || isOthersCall(frame))),
    );
    const endsGem = frames.map(({ file }, at) => {
      return (
        ranks[at] === RANK.source && files[file]!.gem !== 'stdlib' && !BASICS.some((it) => it.test(files[file]!.path))
      );
    });
    const found = new Int8Array(stacks.parent.length);
    for (let node = 0; node < found.length; node++) {
      const frame = stacks.frame[node]!;
      const above = found[stacks.parent[node]!] ?? NONE;
      const isOver = above === NONE || endsAll[frame] || (!!SETTINGS[above]!.gems && endsGem[frame]);
      const [outer, inner] = [isOver ? NONE : above, starts[frame]!];
      found[node] = inner !== NONE && (outer === NONE || inner < outer) ? inner : outer;
    }
    return found;
  });
}

/** A gem's middleware is not known by its file, but by being called `call` where no framework says otherwise. */
function isOthersCall(frame: Frame): boolean {
  return !NOT_APPS.some((it) => it.test(frame.method));
}

/** Each setting's objects and bytes, and the totals, among the rows that pass. */
function costsOf(view: ProfileView, byNode: Int8Array, metric: 'objects' | 'bytes', passes: (row: number) => boolean) {
  const { stack, figures } = view.profile.rows;
  const costs = SETTINGS.map(() => 0);
  let total = 0;
  figures[metric]?.forEach((value, row) => {
    if (!passes(row)) return;
    const setting = byNode[stack[row]!] ?? NONE;
    if (setting !== NONE) costs[setting]! += value;
    total += value;
  });
  return { metric, shares: costs.map((cost) => cost / (total || 1)) };
}

/** One sentence for each setting that distorts the rows that pass, which `whole` names; in `lead`, if that shows it. */
export function settingSentences(
  view: ProfileView,
  whole: string,
  passes: (row: number) => boolean,
  lead?: Field,
): string[] {
  const byNode = settingsByNode(view);
  if (!byNode) return [];
  const [objects, bytes] = [costsOf(view, byNode, 'objects', passes), costsOf(view, byNode, 'bytes', passes)];
  const worst = sum(bytes.shares) > sum(objects.shares) ? bytes : objects;
  const { metric, shares } =
    [objects, bytes].find((it) => it.metric === lead && sum(it.shares) >= LEAST_SHARE.all) ?? worst;
  if (sum(shares) < LEAST_SHARE.all) return [];
  return SETTINGS.map((setting, at) => ({ ...setting, share: shares[at]! }))
    .filter(({ share }) => share >= LEAST_SHARE.each)
    .sort((a, b) => b.share - a.share)
    .map(
      ({ name, remedy, share }) =>
        `Development setting: ${name} made ${formatShare(share)} of ${whole} ${metric}. Measure with ${remedy}.`,
    );
}

/** The unit in which settings cost most, of those in which they make a quarter of the objects. */
function worstUnit(view: ProfileView, unitOf: (row: number) => number | undefined): number | undefined {
  const { stack, figures } = view.profile.rows;
  const byNode = settingsByNode(view);
  const costs = (view.profile.units ?? []).map((_, unit) => ({ unit, all: 0, settings: 0 }));
  for (let row = 0; byNode && row < stack.length; row++) {
    const [cost, objects] = [costs[unitOf(row) ?? NONE], figures.objects?.[row] ?? 0];
    if (cost) cost.all += objects;
    if (cost && (byNode[stack[row]!] ?? NONE) !== NONE) cost.settings += objects;
  }
  return costs.filter(({ all, settings }) => settings > all / 4).sort((a, b) => b.settings - a.settings)[0]?.unit;
}

/** What to say under the figures of a view: of them all, or else of one unit that settings dominate. */
export function developmentNotes(view: ProfileView): string[] {
  return view.memo('development notes', () => {
    const ofAll = settingSentences(view, 'all', () => true);
    if (ofAll.length > 0) return ofAll;
    const { contexts, rows, units } = view.profile;
    const unitOf = (row: number) => contexts?.[rows.context![row]!]?.units.at(-1);
    const unit = worstUnit(view, unitOf);
    return unit === undefined ? [] : settingSentences(view, `${units![unit]!.name}'s`, (row) => unitOf(row) === unit);
  });
}
