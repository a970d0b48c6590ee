import type { ClassNames } from './class-names';
import type { Dump } from './dump';
import type { Census, Tally } from './section';

/** Adds `objects` and `bytes` to the tally of that name. */
export function addTally(tallies: Map<string, Tally>, { name, objects, bytes }: Tally): void {
  const before = tallies.get(name);
  tallies.set(name, { name, objects: objects + (before?.objects ?? 0), bytes: bytes + (before?.bytes ?? 0) });
}

export function largestFirst(tallies: Map<string, Tally>): Tally[] {
  return [...tallies.values()].sort((a, b) => b.bytes - a.bytes || b.objects - a.objects || (a.name < b.name ? -1 : 1));
}

/** Counts the nodes that are `counted`. */
export function takeCensus(dump: Dump, classes: ClassNames, counted: Uint8Array): Census {
  const { graph } = dump;
  const byKind: Tally[] = graph.kinds.map(() => ({ name: '', objects: 0, bytes: 0 }));
  const byClass = new Map<number, Tally>();
  for (let node = 0; node < graph.size; node++) {
    if (!counted[node]) continue;
    const index = classes.indexOf(node);
    let ofClass = byClass.get(index);
    if (!ofClass) byClass.set(index, (ofClass = { name: classes.names[index]!, objects: 0, bytes: 0 }));
    const ofKind = byKind[graph.kind[node]!]!;
    ofClass.objects++;
    ofKind.objects++;
    ofClass.bytes += graph.bytes[node]!;
    ofKind.bytes += graph.bytes[node]!;
  }

  const [types, internal, data] = [new Map<string, Tally>(), new Map<string, Tally>(), new Map<string, Tally>()];
  for (const [index, { type, detail }] of graph.kinds.entries()) {
    const tally = byKind[index]!;
    if (tally.objects === 0) continue;
    addTally(types, { ...tally, name: `T_${type}` });
    if (type === 'IMEMO') addTally(internal, { ...tally, name: detail || '(unknown)' });
    if (type === 'DATA') addTally(data, { ...tally, name: detail || '(untyped)' });
  }
  return {
    types: largestFirst(types),
    classes: largestFirst(new Map([...byClass.values()].map((tally) => [tally.name, tally]))),
    internalKinds: largestFirst(internal),
    dataKinds: largestFirst(data),
    symbols: { dynamic: types.get('T_SYMBOL')?.objects ?? 0, total: dump.snapshot?.symbols },
    duplicateStrings: dump.duplicateStrings,
  };
}
