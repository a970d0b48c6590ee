/** With more candidates than this for a reference, the list of them helps nobody. */
const MAX_CANDIDATES = 3;

/**
 * Names instance variables in dumps of Ruby 3.2 and later. An object's shape lists its variables in order, and its
 * references are their values in that order, less the immediates (nil, small numbers, symbols).
 */
export class Shapes {
  private readonly shapes = new Map<number, { parent: number; variable?: string }>();
  private readonly labels = new Map<number, string[][]>();

  add(id: number, parent: number, variable: string | undefined): void {
    this.shapes.set(id, { parent, variable });
  }

  /** A label for each of an object's references: a name, a few candidates, or empty where it cannot be told. */
  labelsFor(id: number, referenceCount: number): string[] {
    let byCount = this.labels.get(id);
    if (!byCount) this.labels.set(id, (byCount = []));
    return (byCount[referenceCount] ??= this.match(this.variablesOf(id), referenceCount));
  }

  private variablesOf(id: number): string[] {
    const variables: string[] = [];
    let shape = this.shapes.get(id);
    for (let left = this.shapes.size; shape && left > 0; left--, shape = this.shapes.get(shape.parent)) {
      if (shape.variable !== undefined) variables.push(shape.variable);
    }
    return variables.reverse();
  }

  private match(variables: string[], referenceCount: number): string[] {
    const width = variables.length - referenceCount + 1;
    if (width < 1 || width > MAX_CANDIDATES) return [];
    return Array.from({ length: referenceCount }, (_, index) => {
      const candidates = variables.slice(index, index + width);
      return candidates.every((name) => name.startsWith('@')) ? candidates.join(' or ') : '';
    });
  }
}
