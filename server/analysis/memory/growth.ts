// Whether a part of a process's memory keeps growing, from the samples of its account.
import { lastSample, type AccountSample, type ProcessAccount } from '../../model/profile/account-section';

export type Trend = 'growing' | 'levelled-off' | 'unknown';

export interface Growth {
  /** Since the end of boot, less what was given back later. */
  gainedBytes: number;
  seconds: number;
  /** How many samples were at least a megabyte above the last such one. */
  increases: number;
  trend: Trend;
  /** Nearly all of it came at the very end, as one large result does. */
  isSudden: boolean;
}

/** Of the growth, in the last third of the work. Steady growth has a third there. */
const LATE_SHARES = { growing: 0.15, levelledOff: 0.07, sudden: 0.85 };
const LEAST_INCREASES = 3;
const INCREASE_BYTES = 1_000_000;

/** From the first sample by which nearly all code had been loaded. */
export function samplesAfterBoot(account: ProcessAccount): AccountSample[] {
  // A forked worker has its parent's code among the earlier objects.
  const codeBytes = ({ parts }: AccountSample) => (parts.loadingObjects ?? 0) + (parts.earlierObjects ?? 0);
  const leastBytes = 0.9 * codeBytes(lastSample(account)) - INCREASE_BYTES;
  const first = account.samples.findIndex((sample) => codeBytes(sample) >= leastBytes);
  return account.samples.slice(first);
}

/** Each value lowered to the least that follows it, which leaves out what running calls held for a while. */
function floorsOf(values: number[]): number[] {
  const floors = [...values];
  for (let at = floors.length - 2; at >= 0; at--) floors[at] = Math.min(floors[at]!, floors[at + 1]!);
  return floors;
}

function countIncreases(floors: number[]): number {
  let [level, increases] = [floors[0]!, 0];
  for (const floor of floors) if (floor >= level + INCREASE_BYTES) [level, increases] = [floor, increases + 1];
  return increases;
}

/** The level when two thirds of the work had been done. An idle server does none, and so does not level off. */
function lateLevel(samples: AccountSample[], floors: number[]): number {
  const hasAllocated = samples.at(-1)!.allocatedBytes - samples[0]!.allocatedBytes >= INCREASE_BYTES;
  const clock = samples.map((sample) => (hasAllocated ? sample.allocatedBytes : sample.timeMs));
  const cut = clock[0]! + ((clock.at(-1)! - clock[0]!) * 2) / 3;
  const next = clock.findIndex((reading) => reading > cut);
  if (next <= 0) return floors.at(-1)!;
  const share = (cut - clock[next - 1]!) / (clock[next]! - clock[next - 1]!);
  return floors[next - 1]! + share * (floors[next]! - floors[next - 1]!);
}

export function growthOf(account: ProcessAccount, bytesIn: (sample: AccountSample) => number | undefined): Growth {
  const samples = samplesAfterBoot(account);
  const floors = floorsOf(samples.map((sample) => bytesIn(sample) ?? 0));
  const [gainedBytes, increases] = [floors.at(-1)! - floors[0]!, countIncreases(floors)];
  const lateBytes = floors.at(-1)! - lateLevel(samples, floors);
  const isGrowing = increases >= LEAST_INCREASES && lateBytes >= LATE_SHARES.growing * gainedBytes;
  const isLevel = samples.length > 1 && lateBytes <= LATE_SHARES.levelledOff * floors.at(-1)!;
  return {
    gainedBytes,
    seconds: (samples.at(-1)!.timeMs - samples[0]!.timeMs) / 1000,
    increases,
    trend: isGrowing ? 'growing' : isLevel ? 'levelled-off' : 'unknown',
    isSudden: lateBytes > LATE_SHARES.sudden * gainedBytes,
  };
}
