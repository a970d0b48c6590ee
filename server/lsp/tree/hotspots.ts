import { footnotes } from '../../analysis/wording/phrases';
import { NONE, UNKNOWN_CLASS } from '../../model/profile/model';
import type { Charge } from '../../model/profile/vocabulary';
import { RANK } from '../../model/query/charge';
import { groupFrames, isPlaceKey } from '../../model/query/keys';
import { loadedFrames } from '../../model/query/loaded-gem';
import { query, type QueryResult, type QueryRow } from '../../model/query/query';
import { phaseOf } from '../../model/query/scope';
import { Selection } from '../../model/query/selection';
import type { TreeNode } from '../../protocol/tree';
import type { StoredProfile } from '../../session/store';
import type { FeatureContext } from '../context';
import { frameNamed, idOf, placeName, processName, rowName, type Address, type RankingKey } from './address';
import { PAGE_SIZE, failureNodes, folderNode, noteNode, pageOf, rowNode, warningNodes } from './nodes';
import { otherPhaseNodes, settingNodes } from './units';

/** The ranking under one key. A row opens to its classes and its call paths. */
export class HotspotTree {
  private readonly charge: Charge;

  constructor(
    private readonly context: FeatureContext,
    private readonly stored: StoredProfile,
    private readonly key: RankingKey,
    private readonly libraries: boolean,
  ) {
    // Under `own`, every gem's work would go to the one row for own code.
    this.charge =
      key === 'gem' && context.charge === 'own' && phaseOf(stored.view) !== 'loading' ? 'self' : context.charge;
  }

  childrenOf(address: Address): TreeNode[] {
    if (address.row === undefined) return this.topLevel(address);
    const selection = this.select(address.row);
    if (!selection) return [];
    if (address.folder === 'classes') return this.classes(selection, address);
    return address.folder === 'paths' ? this.callPaths(selection, address) : this.folders(selection, address);
  }

  /** Own code alone, unless libraries are wanted or there is nothing else. */
  rank(top: number): QueryResult {
    const { view } = this.stored;
    const request = { by: [this.key], charge: this.charge, sort: this.context.metric, top };
    const hidesLibraries = !this.libraries && isPlaceKey(this.key) && this.key !== 'gem';
    const own = hidesLibraries && query(view, { ...request, frames: (frame) => view.ranks[frame] === RANK.own });
    return own && own.rowCount > 0 ? own : query(view, request);
  }

  /** The "more" nodes above the row at `index` of the whole ranking, and then its own. */
  pathTo(rows: QueryRow[], index: number): TreeNode[] {
    const pages = Array.from({ length: Math.floor(index / PAGE_SIZE) }, (_, page) =>
      pageOf(this.key, { skip: page * PAGE_SIZE }, [], this.topNode, rows.length),
    );
    return [...pages.flat(), this.topNode(rows[index]!)];
  }

  private readonly topNode = (row: QueryRow): TreeNode => ({
    ...rowNode(this.context, this.stored, row, this.key),
    id: idOf(this.key, { row: rowName(this.stored.view, row, this.key) }),
    state: 'collapsed',
  });

  private topLevel(address: Address): TreeNode[] {
    const { rows, rowCount } = this.rank((address.skip ?? 0) + PAGE_SIZE);
    const page = pageOf(this.key, address, rows, this.topNode, rowCount);
    if (address.skip) return page;
    const howMeasured = footnotes({ ...this.stored.profile, warnings: [] }).map((text) => noteNode(text));
    const otherPhase = otherPhaseNodes(this.stored);
    return [
      ...failureNodes(this.context),
      ...warningNodes(this.stored),
      ...settingNodes(this.stored),
      ...howMeasured,
      ...otherPhase.first,
      ...(rowCount > 0
        ? page
        : [noteNode(otherPhase.last.length > 0 ? 'Only loading was recorded.' : 'No allocations were recorded.')]),
      ...otherPhase.last,
    ];
  }

  private select(name: string): Selection | undefined {
    const {
      key,
      charge,
      stored: { view, profile },
    } = this;
    if (!isPlaceKey(key)) {
      const wanted =
        key === 'class'
          ? profile.classes.indexOf(name)
          : profile.processes.findIndex((_, at) => processName(view, at) === name);
      const column = profile.rows[key];
      return Selection.ofRows(view, charge, (row) => column[row] === wanted);
    }
    const sample = frameNamed(view, name, key);
    if (sample === undefined) return undefined;
    const { groupOf } = groupFrames(view, [key]);
    if (key === 'gem' && charge === 'own') {
      const loaded = loadedFrames(view);
      return Selection.ofRows(view, 'self', (row) => groupOf[loaded[row]! + 1] === groupOf[sample + 1]);
    }
    return Selection.ofFrames(view, charge, (frame) => groupOf[frame + 1] === groupOf[sample + 1]);
  }

  private folders(selection: Selection, { row }: Address): TreeNode[] {
    const { key } = this;
    const hasClasses = key !== 'class' && this.stored.profile.classes.some((name) => name !== UNKNOWN_CLASS);
    const hasPaths = key !== 'line' || !selection.callers(this.libraries).isEmpty;
    const paths = folderNode(
      idOf(key, { row, folder: 'paths' }),
      key === 'line' ? 'Called from' : 'Lines and their callers',
      hasClasses ? 'collapsed' : 'expanded',
    );
    const classes = folderNode(
      idOf(key, { row, folder: 'classes' }),
      'Classes',
      key === 'line' ? 'expanded' : 'collapsed',
    );
    return [...(hasPaths ? [paths] : []), ...(hasClasses ? [classes] : [])];
  }

  private classes(selection: Selection, address: Address): TreeNode[] {
    const { context, stored, key } = this;
    const sample = key === 'line' ? frameNamed(stored.view, address.row!, key) : undefined;
    const frame = stored.profile.frames[sample ?? NONE];
    const place = frame && frame.line > 0 && { file: stored.profile.files[frame.file]?.path, line: frame.line };
    return pageOf(key, address, selection.byClass(context.metric).top, ({ key: klass, figures }) => {
      const node = rowNode(context, stored, { frame: NONE, class: klass, process: NONE, figures }, 'class');
      const id = idOf(key, { ...address, steps: [stored.profile.classes[klass]!], skip: 0 });
      return { ...node, id, state: 'leaf', subject: { ...place, ...node.subject } };
    });
  }

  /** An inverted call tree: each level holds the callers of the line above it. */
  private callPaths(start: Selection, address: Address): TreeNode[] {
    const { context, stored, key, libraries } = this;
    const { steps = [] } = address;
    let selection = key === 'line' ? start.callers(libraries) : start;
    for (const step of steps) {
      const frame = frameNamed(stored.view, step, 'line');
      if (frame === undefined) return [];
      selection = selection.onLineOf(frame).callers(libraries);
    }
    const called = selection.linesWithCallers(libraries);
    return pageOf(key, address, selection.byLine(context.metric).top, ({ key: frame, figures }) => ({
      ...rowNode(context, stored, { frame, class: NONE, process: NONE, figures }, 'line'),
      kind: key === 'line' || steps.length > 0 ? 'caller' : 'line',
      id: idOf(key, { ...address, steps: [...steps, placeName(stored.view, frame, 'line')], skip: 0 }),
      state: called(frame) ? 'collapsed' : 'leaf',
    }));
  }
}
