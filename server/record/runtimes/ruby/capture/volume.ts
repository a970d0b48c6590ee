// One volume of one process's capture (native/ext/heapline/units/volumes.h), and its way into a profile.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { Detail, Places } from '../../../../model/fold/folding';
import { LooseTree } from '../../../../model/fold/loose-tree';
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { convertEach, gather, scatter } from '../../../../model/profile/columns';
import { NONE } from '../../../../model/profile/model';
import type { RowColumns } from '../../../../model/profile/row-set';
import type { FrameReader } from './frame-reader';
import { NODE } from './layout';
import { OLDEST_CAPTURE_VERSION, type ProcessCapture } from './process-capture';
import { Rows, type LiveObjects } from './rows';
import type { SnapshotSource } from './snapshot-file';
import { StackReader } from './stack-reader';
import { Table, volumeFile, type ReusedBuffer } from './table';
import { UnitsReader, type RowPlaces } from './units-reader';
import { Version2UnitsReader } from './units-reader-v2';

/** Takes a volume's detail into a profile: whole, or folded. */
export interface Destination {
  builder: ProfileBuilder;
  /** Where stacks are folded, they go into a tree of their own first. `place` is then given its nodes. */
  isFolding: boolean;
  place(detail: Detail): Places;
  /** Returns the builder's row for each. */
  addRows(places: Places, rows: Omit<RowColumns, 'stack'>): Int32Array;
}

export function wholeDestination(builder: ProfileBuilder, process: number): Destination {
  return {
    builder,
    isFolding: false,
    place({ rows, events }) {
      builder.expectRows(rows.stack.length);
      for (const event of events) builder.countEvent(event);
      return { stack: rows.stack, testStack: new Int32Array(rows.stack.length).fill(NONE) };
    },
    addRows: ({ stack }, rows) => builder.addRows(process, { ...rows, stack }),
  };
}

export interface AddedVolume {
  /** By the number of each row in the volume. The next volume's carried rows take theirs from here. */
  places: Places;
  /** Some of the builder's rows, and the filled bytes that each got. */
  filled: [rows: Int32Array, bytes: Float64Array][];
  contextOf: RowPlaces['contextOf'];
}

/** Stacks of the builder itself, which are never folded. */
export interface WholeStacks extends RowPlaces {
  stacks: StackReader;
  placeOfRow: SnapshotSource['place'];
}

export const hasVolume = (dir: string, number: number) => existsSync(path.join(dir, volumeFile('rows', number)));

export function removeVolumesBefore(dir: string, number: number): void {
  for (const name of readdirSync(dir)) {
    const [isOfVolume, volume = 0] = /^(?:rows|measurements|nodes|events)(?:\.(\d+))?$/.exec(name) ?? [];
    if (isOfVolume && Number(volume) < number) rmSync(path.join(dir, name), { force: true });
  }
}

export class Volume {
  private readonly rows: Rows;
  private readonly units: UnitsReader | Version2UnitsReader;
  private readonly nodes: Table;

  /** A running tracker only appends. So each table is read before those that it refers to, and all that it names is there. */
  constructor(
    capture: ProcessCapture,
    number: number,
    private readonly frames: FrameReader,
    liveObjects: LiveObjects,
    buffers?: Record<'rows' | 'nodes' | 'frames', ReusedBuffer>,
  ) {
    this.rows = new Rows(capture, number, liveObjects, buffers?.rows.read);
    const isOld = capture.version === OLDEST_CAPTURE_VERSION;
    this.units = isOld ? new Version2UnitsReader(capture.dir) : new UnitsReader(capture, number);
    this.nodes = new Table(capture.dir, volumeFile('nodes', number), NODE.words, buffers?.nodes.read);
    frames.refresh(buffers?.frames.read);
  }

  /** `earlier` is from the volume before. Only the latest volume brings the live objects, and the calls of all. */
  addTo(destination: Destination, earlier: Places | undefined): AddedVolume {
    const { rows, frames, units } = this;
    const born = rows.born();
    const loose = new LooseTree();
    const stacks = new StackReader(this.nodes, frames, destination.isFolding ? loose : destination.builder);
    const stack = destination.isFolding ? stacks.stacksWithAllOthers(born.stack) : stacks.stacks(born.stack);
    const contextOf = units.addUnits(destination.builder, frames, rows.liveObjects !== 'none');
    const { stackIn, hasOrigins, events } = units.stacksIn(stacks);
    if (hasOrigins) for (let at = 0; at < stack.length; at++) stack[at] = stackIn(born.context[at]!, stack[at]!);
    const detail = {
      rows: { ...born, stack, context: convertEach(born.context, contextOf) },
      events: events(contextOf),
    };
    const places = this.placesByNumber(born.number, destination.place({ ...detail, stacks: loose.nodes }), earlier);

    const filled: AddedVolume['filled'] = [];
    for (const { number, class: klass, context, figures, filledBytes } of rows.batches()) {
      const added = destination.addRows(
        { stack: gather(places.stack, number), testStack: gather(places.testStack, number) },
        { class: convertEach(klass, (it) => frames.class(it)), context: convertEach(context, contextOf), figures },
      );
      if (filledBytes) filled.push([added, filledBytes]);
    }
    return { places, filled, contextOf };
  }

  private placesByNumber(bornNumbers: Int32Array, ofBorn: Places, earlier: Places | undefined): Places {
    const { rows } = this;
    const [stack, testStack] = [new Int32Array(rows.count).fill(NONE), new Int32Array(rows.count).fill(NONE)];
    scatter(stack, bornNumbers, ofBorn.stack);
    scatter(testStack, bornNumbers, ofBorn.testStack);
    for (let row = 0; earlier && row < rows.count; row++) {
      const before = rows.earlierRow(row);
      if (before === NONE || before >= earlier.stack.length) continue;
      stack[row] = earlier.stack[before]!;
      testStack[row] = earlier.testStack[before]!;
    }
    return { stack, testStack };
  }

  /** For the latest volume. */
  addWorstCalls(builder: ProfileBuilder, process: number): void {
    if (this.units instanceof UnitsReader) this.units.addWorstCalls(builder, process, this.frames);
  }

  /** For malloc's figures and for heap snapshots, once the volume has been added. */
  wholeStacks(builder: ProfileBuilder, { places, contextOf }: AddedVolume): WholeStacks {
    const { rows, frames } = this;
    const stacks = new StackReader(this.nodes, frames, builder);
    const { stackIn } = this.units.stacksIn(stacks);
    const placeOfRow = (row: number) => {
      if (row >= rows.count || !rows.isListed(row)) return undefined;
      const isPlaced = places.stack[row] !== NONE || rows.earlierRow(row) !== NONE;
      return {
        stack: isPlaced ? places.stack[row]! : stackIn(rows.context(row), stacks.stack(rows.stack(row))),
        className: frames.className(rows.class(row)),
        context: contextOf(rows.context(row)),
      };
    };
    return { stacks, stackIn, contextOf, placeOfRow };
  }
}
