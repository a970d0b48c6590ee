import { INTERNAL_CLASS, NONE, UNKNOWN_CLASS } from '../../model/profile/model';
import type { HeapGraph } from './graph';

const CLASSES_OF_TYPES = new Map([
  ['CLASS', 'Class'],
  ['MODULE', 'Module'],
]);

/** Each object's class as the tracker names it: a singleton's real class, and `(anonymous Base)` for a nameless one. */
export class ClassNames {
  readonly names: string[] = [INTERNAL_CLASS];
  private readonly indexes = new Map([[INTERNAL_CLASS, 0]]);
  private readonly byClassNode = new Map<number, number>();

  constructor(private readonly graph: HeapGraph) {}

  /** An index into `names`. */
  indexOf(node: number): number {
    const classNode = this.graph.classNode[node]!;
    if (classNode === NONE) return 0;
    let index = this.byClassNode.get(classNode);
    if (index === undefined) {
      const name = this.nameOfClass(classNode, this.graph.kindAt(node).type);
      index = this.indexes.get(name) ?? this.names.push(name) - 1;
      this.indexes.set(name, index);
      this.byClassNode.set(classNode, index);
    }
    return index;
  }

  nameOf(node: number): string {
    return this.names[this.indexOf(node)]!;
  }

  private nameOfClass(classNode: number, type: string): string {
    const { modules } = this.graph;
    // Before Ruby 3.1, a dump has no superclasses to follow.
    const own = modules.get(classNode);
    if (own && !own.name && own.superclass === NONE) {
      const name = own.realName ?? CLASSES_OF_TYPES.get(type);
      if (name && !name.startsWith('#')) return name;
    }
    let isAnonymous = false;
    // The bound ends a cycle, which only a damaged file has.
    for (let node = classNode, left = modules.size; left > 0; left--) {
      const module = modules.get(node);
      if (!module) break;
      if (!module.isSingleton && this.graph.kindAt(node).type !== 'ICLASS') {
        // A name that starts with an address is that of a class inside an anonymous module.
        const name = module.name?.startsWith('#') ? undefined : module.name;
        if (name && !isAnonymous) return name;
        if (name) return name === 'Object' ? '(anonymous)' : `(anonymous ${name})`;
        isAnonymous = true;
      }
      node = module.superclass;
    }
    return isAnonymous ? '(anonymous)' : UNKNOWN_CLASS;
  }
}
