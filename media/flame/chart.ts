import type { FlameCell, FlameFrame, FlameSlice } from '../../server/protocol/flame';
import { element } from '../element';

const ROW_PX = 23;
const LIBRARY_SHADES = 4;
/** Narrower cells get no text to lay out. */
const LABELLED_PX = 30;
/** Roughly, to tell whether a name fits without measuring it. */
const LETTER_PX = 7;

export interface PlacedCell {
  cell: FlameCell;
  frame?: FlameFrame;
  name: string;
  parent?: PlacedCell;
  children: PlacedCell[];
  depth: number;
  /** Both as fractions of the chart's width. */
  left: number;
  width: number;
  element: HTMLElement;
}

function nameOf({ narrow, folded }: FlameCell, frame: FlameFrame | undefined): string {
  if (narrow) return narrow.count === 1 ? '1 more frame' : `${narrow.count.toLocaleString('en')} more frames`;
  return frame ? frame.name + (folded ? ' …' : '') : 'All';
}

function kindOf({ narrow }: FlameCell, frame: FlameFrame | undefined): string {
  if (!frame) return narrow ? 'narrow' : 'root';
  if (frame.own) return 'own';
  if (!frame.gem) return 'runtime';
  return `library-${[...frame.gem].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % LIBRARY_SHADES}`;
}

function draw({ cell, frame, name, depth, left, width, element: box }: PlacedCell, chartPx: number): void {
  Object.assign(box.style, { top: `${depth * ROW_PX}px`, left: `${left * 100}%`, width: `${width * 100}%` });
  box.classList.toggle('match', cell.matches === true);
  box.role = 'treeitem';
  box.ariaLevel = String(depth + 1);
  box.ariaLabel = [name, frame?.place, cell.details].filter(Boolean).join(', ');
  if (width * chartPx < LABELLED_PX) return;
  // Neighbours often share their modules, and differ only at the end.
  const label = name.length * LETTER_PX > width * chartPx ? name.replace(/\b(\w+::)+/, '') : name;
  const place = frame?.place === frame?.name ? '' : frame?.place.replace(/^.*\//, '');
  box.append(label, element('span', 'aside', [cell.amount, place].filter(Boolean).join(' · ')));
}

/** The boxes of one slice, root at the top, as a tree that a screen reader can walk too. */
export class Chart {
  readonly element = element('div', 'chart');
  cells: PlacedCell[] = [];
  selected?: PlacedCell;

  constructor() {
    Object.assign(this.element, { role: 'tree', tabIndex: 0, ariaLabel: 'Flame graph' });
  }

  show({ cells, frames, query }: FlameSlice): void {
    const [focus, chartPx] = [query.path.length, this.element.clientWidth];
    const underFocus = cells.reduce((sum, { parent, value }) => sum + (parent === focus ? value : 0), 0);
    const whole = query.skip > 0 ? underFocus : cells[focus]!.value;
    this.cells = [];
    for (const [index, cell] of cells.entries()) {
      const [frame, parent] = [frames[cell.frame ?? -1], this.cells[cell.parent]];
      const before = parent?.children.at(-1);
      const placed: PlacedCell = {
        cell,
        frame,
        name: nameOf(cell, frame),
        parent,
        children: [],
        depth: (parent?.depth ?? -1) + 1,
        left: before ? before.left + before.width : (parent?.left ?? 0),
        width: index <= focus ? 1 : cell.value / whole,
        element: element('div', `cell ${kindOf(cell, frame)}${index < focus ? ' above' : ''}`),
      };
      placed.element.id = `cell-${index}`;
      draw(placed, chartPx);
      parent?.children.push(placed);
      this.cells.push(placed);
    }

    // Depth first, the order in which a tree is read.
    const boxes = document.createDocumentFragment();
    for (const pending = this.cells.slice(0, 1); pending.length > 0;) {
      const next = pending.pop()!;
      boxes.append(next.element);
      pending.push(...next.children.toReversed());
    }
    this.element.replaceChildren(boxes);
    this.element.style.height = `${(this.cells.reduce((most, { depth }) => Math.max(most, depth), 0) + 1) * ROW_PX}px`;
    this.element.classList.toggle('searching', query.search.trim() !== '');
  }

  cellAt(target: EventTarget | null): PlacedCell | undefined {
    const id = (target as Element | null)?.closest('.cell')?.id;
    return id ? this.cells[Number(id.slice('cell-'.length))] : undefined;
  }

  /** The keys of the frames that lead to a cell. */
  pathOf(cell: PlacedCell | undefined): string[] {
    const keys: string[] = [];
    for (let at = cell; at; at = at.parent) if (at.frame) keys.push(at.frame.key);
    return keys.reverse();
  }

  /** The deepest cell along a path. */
  find(path: string[]): PlacedCell {
    let at = this.cells[0]!;
    for (const key of path) {
      const next = at.children.find(({ frame }) => frame?.key === key);
      if (!next) break;
      at = next;
    }
    return at;
  }

  select(cell: PlacedCell): void {
    this.selected?.element.removeAttribute('aria-selected');
    this.selected = cell;
    cell.element.ariaSelected = 'true';
    this.element.setAttribute('aria-activedescendant', cell.element.id);
  }

  /** Where an arrow key leads from the selection. Sideways goes along the row, past the ends of a parent. */
  neighbour(key: string): PlacedCell | undefined {
    const { selected } = this;
    if (key === 'ArrowUp') return selected?.parent;
    if (key === 'ArrowDown') return selected?.children[0];
    const row = this.cells.filter(({ depth }) => depth === selected?.depth).sort((a, b) => a.left - b.left);
    return row[row.indexOf(selected!) + (key === 'ArrowLeft' ? -1 : 1)];
  }

  /** Widest first. */
  matches(): PlacedCell[] {
    return this.cells.filter(({ cell }) => cell.matches).sort((a, b) => b.cell.value - a.cell.value);
  }
}
