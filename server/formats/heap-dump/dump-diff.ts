import { ClassNames } from '../../analysis/heap/class-names';
import type { Dump } from '../../analysis/heap/dump';
import { ABSENT } from '../../analysis/heap/graph';
import { UserError } from '../../base/user-error';
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';

/**
 * Picks out the objects that are new in the second dump, and, given a third, still there in it. An address alone does
 * not tell: slots are reused. So an object is its address, type, class, and allocation site and generation if traced.
 */
export class DumpDiff {
  private readonly traits = new Map<string, number>();
  private readonly origins = new PairTable();
  private readonly identities = new PairTable();
  /** How many identities there were after each dump. */
  private readonly ends: number[] = [];
  private readonly lastGenerations: number[] = [];
  private previous?: { path: string; objectClass?: string };

  /** Takes the dumps oldest first. For each but the first, marks the nodes that the dumps so far single out. */
  add(path: string, dump: Dump): Uint8Array {
    const { graph } = dump;
    const [high, low] = graph.takeAddresses();
    const classes = new ClassNames(graph);
    const kinds = graph.kinds.map(({ type, detail }) => this.trait(`${type} ${detail}`));
    const sites = dump.sites.map(({ file, line }) => this.trait(`${file}:${line}`));
    const classTraits: number[] = [];
    const { origins } = this;
    const [firstEnd = 0, secondEnd = Infinity] = this.ends;
    const selected = new Uint8Array(graph.size);
    let lastGeneration = NONE;
    for (let node = 0; node < graph.size; node++) {
      if (graph.kind[node] === ABSENT) continue;
      const generation = graph.generation[node]!;
      const index = classes.indexOf(node);
      const klass = (classTraits[index] ??= this.trait(classes.names[index]!));
      const what = origins.intern(kinds[graph.kind[node]!]!, klass);
      const born = origins.intern(sites[graph.site[node]!] ?? NONE, generation);
      const identity = this.identities.intern(low[node]!, origins.intern(origins.intern(what, born), high[node]!));
      // Compaction gives an old object a new address, but leaves its generation.
      const isOld = generation !== NONE && generation < (this.lastGenerations[0] ?? NONE);
      selected[node] = +(identity >= firstEnd && identity < secondEnd && !isOld);
      lastGeneration = Math.max(lastGeneration, generation);
    }
    const [objectClass] = [...graph.modules].find(([, { name }]) => name === 'Object') ?? [];
    this.check(
      path,
      objectClass === undefined ? undefined : `${high[objectClass]} ${low[objectClass]}`,
      lastGeneration,
    );
    this.ends.push(this.identities.size);
    this.lastGenerations.push(lastGeneration);
    return selected;
  }

  private check(path: string, objectClass: string | undefined, lastGeneration: number): void {
    const { previous } = this;
    this.previous = { path, objectClass };
    if (!previous) return;
    // The class Object never moves.
    if (objectClass && previous.objectClass && objectClass !== previous.objectClass) {
      throw new UserError(
        `${previous.path} and ${path} come from different processes, so their objects cannot be matched.`,
        'Take all the dumps in one process, or compare their totals with `heapline diff`.',
      );
    }
    if (lastGeneration !== NONE && lastGeneration < this.lastGenerations.at(-1)!) {
      throw new UserError(`${path} seems to be older than ${previous.path}.`, 'Name the dumps oldest first.');
    }
  }

  private trait(name: string): number {
    let number = this.traits.get(name);
    if (number === undefined) this.traits.set(name, (number = this.traits.size));
    return number;
  }
}
