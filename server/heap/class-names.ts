import { INTERNAL_CLASS, NONE, UNKNOWN_CLASS } from '../profile/model';
import type { HeapGraph } from './graph';

export const ANONYMOUS_CLASS = '(anonymous)';

/** Each object's class as `Object#class` would name it. */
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
      const name = this.nameOfClass(classNode);
      index = this.indexes.get(name) ?? this.names.push(name) - 1;
      this.indexes.set(name, index);
      this.byClassNode.set(classNode, index);
    }
    return index;
  }

  nameOf(node: number): string {
    return this.names[this.indexOf(node)]!;
  }

  private nameOfClass(classNode: number): string {
    const { modules } = this.graph;
    // The bound ends a cycle, which only a damaged file has.
    for (let node = classNode, left = modules.size; left > 0; left--) {
      const module = modules.get(node);
      if (!module) break;
      if (!module.isSingleton && this.graph.kindAt(node).type !== 'ICLASS') return module.name ?? ANONYMOUS_CLASS;
      node = module.superclass;
    }
    return UNKNOWN_CLASS;
  }
}
