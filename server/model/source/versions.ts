// A program may load one file several times, with edits between. Its frames then keep the version that they ran, and
// their lines are those of one text, so that every view can add them up without knowing.
import { NONE, type Frame, type Profile, type SourceFile } from '../profile/model';
import { LineMap } from './follow';
import { exactPart, isSameText } from './line-hash';
import { framesWithinTemplates, lastLineOf } from './template-lines';

type Ran = NonNullable<Frame['ran']>;

/** Moves frames from the versions that they ran to the text with these hashes. */
function mover({ path, versions = [] }: SourceFile, target: readonly number[]): (ran: Ran) => Partial<Frame> {
  const maps: LineMap[] = [];
  return ({ version, line, firstLine }) => {
    const hashes = versions[version];
    if (!hashes || line === 0) return { line: 0, firstLine: 0 };
    const lines = (maps[version] ??= new LineMap(hashes, target));
    const now = lines.follow(Math.min(line, lastLineOf({ path, lineHashes: hashes })));
    // The figures of a line that was then edited are not those of the line that took its place.
    return { line: now && !now.stale ? now.line : 0, firstLine: lines.follow(firstLine)?.line ?? 0 };
  };
}

/** The profile with the lines of some files counted in other texts. */
function withTexts(profile: Profile, texts: Map<number, number[]>): Profile {
  if (texts.size === 0) return profile;
  const movers = new Map([...texts].map(([file, hashes]) => [file, mover(profile.files[file]!, hashes)]));
  return {
    ...profile,
    files: profile.files.map((file, index) => (texts.has(index) ? { ...file, lineHashes: texts.get(index) } : file)),
    frames: profile.frames.map((frame) => {
      const move = frame.ran && movers.get(frame.file);
      return move ? { ...frame, ...move(frame.ran!) } : frame;
    }),
  };
}

/**
 * For a producer, whose frames' `ran` have keys of `texts`, which is in the order of loading. Each file gets the hashes
 * of its latest text, and keeps `versions` only if it has others. One with no known text gets none.
 */
export function withVersions(profile: Profile, texts: ReadonlyMap<number, number[]>): Profile {
  const used = profile.files.map(() => new Set<number>());
  for (const { file, ran } of profile.frames) if (ran) used[file]!.add(ran.version);
  const order = new Map([...texts.keys()].map((text, at) => [text, at]));
  const known = used.map((all) =>
    [...all].filter((text) => text !== NONE).sort((a, b) => order.get(a)! - order.get(b)!),
  );
  const latest = new Map<number, number[]>();
  const files = profile.files.map((file, index) => {
    const versions = known[index]!.map((text) => texts.get(text)!);
    if (versions.length === 0 || file.gem || file.kind !== 'source') return file;
    if (used[index]!.size === 1) return { ...file, lineHashes: versions[0] };
    latest.set(index, versions.at(-1)!);
    return { ...file, versions };
  });
  const frames = profile.frames.map((whole): Frame => {
    const { versions } = files[whole.file] ?? {};
    if (!versions && !whole.ran) return whole;
    const { ran, ...frame } = whole;
    if (!versions) return frame;
    const version = ran ? known[frame.file]!.indexOf(ran.version) : versions.length - 1;
    return { ...frame, ran: { version, line: frame.line, firstLine: frame.firstLine } };
  });
  return withTexts({ ...profile, files, frames: framesWithinTemplates({ files, frames }) }, latest);
}

/** The version that differs from today's text in the fewest lines; of equals, the latest. */
function closestTo(today: readonly number[], versions: number[][]): number[] {
  const present = new Set(today.map(exactPart));
  const distanceOf = (hashes: number[]) => {
    if (isSameText(hashes, today)) return -1;
    const lines = new Set(hashes.map(exactPart));
    return lines.size + present.size - 2 * [...lines].filter((line) => present.has(line)).length;
  };
  const ranked = versions.map((hashes) => ({ hashes, distance: distanceOf(hashes) }));
  return ranked.reduce((best, next) => (next.distance <= best.distance ? next : best)).hashes;
}

/**
 * Counts the lines of each reloaded file in today's text. Where that would hide the figures of a line that has been
 * edited since the run, it takes the version closest to today's, from which that line shows as stale.
 */
export function followVersions(profile: Profile, today: (file: SourceFile) => number[] | undefined): Profile {
  const texts = new Map<number, number[]>();
  profile.files.forEach((file, index) => {
    if (!file.versions?.length) return;
    const present = today(file) ?? file.versions.at(-1)!;
    const closest = closestTo(present, file.versions);
    const [toClosest, toPresent] = [mover(file, closest), mover(file, present)];
    const isHidden = ({ file, ran }: Frame) => file === index && ran && toClosest(ran).line && !toPresent(ran).line;
    texts.set(index, profile.frames.some(isHidden) ? closest : present);
  });
  return withTexts(profile, texts);
}

/** Where a line that was noted during the run, in the latest version, is among the file's lines; 0 if it is not. */
export function lineOfLatest(file: SourceFile, line: number): number {
  if (!file.versions?.length || !file.lineHashes) return line;
  return mover(file, file.lineHashes)({ version: file.versions.length - 1, line, firstLine: 0 }).line!;
}
