import type { Field } from '../../server/model/profile/fields';
import type { FlameQuery, FlameSlice } from '../../server/protocol/flame';
import { element } from '../element';
import { Chart, type PlacedCell } from './chart';
import './style.css';
import { Toolbar } from './toolbar';

/** What the page needs of the editor, or of the offline report. */
export interface FlameHost {
  slice(query: FlameQuery): Promise<FlameSlice | null>;
  /** The host calls `refresh` once the metric has changed. */
  chooseMetric(metric: Field): void;
  openSource?(key: string, takeFocus: boolean): void;
}

export class FlamePage {
  private readonly toolbar = new Toolbar();
  private readonly chart = new Chart();
  private readonly scroller = element('main', '', this.chart.element);
  private readonly details = element('div', 'details');
  private readonly notice = element('p', 'notice');
  private readonly footer: HTMLElement;
  private query: FlameQuery = {};
  private shown?: FlameSlice['query'];
  private isAsking = false;
  private isStale = false;
  private hasMoved = false;

  constructor(private readonly host: FlameHost) {
    const source = host.openSource ? ' · O source' : '';
    const keys = element('div', 'keys', `Arrows move · Enter zoom in · Esc zoom out · / search${source}`);
    this.footer = element('footer', '', this.details, keys);
    document.getElementById('app')!.replaceChildren(this.toolbar.element, this.notice, this.scroller, this.footer);
    this.say('Loading…', false);
    this.listenToToolbar();
    this.listenToChart();
    // Which names fit depends on the width.
    window.addEventListener('resize', () => this.refresh());
  }

  /** One query is out at a time; of those that pile up meanwhile, only the last is asked. */
  refresh(): void {
    this.isStale = this.isAsking;
    if (this.isAsking) return;
    this.isAsking = true;
    const { query } = this;
    void this.host.slice(query).then((slice) => {
      this.isAsking = false;
      if (query === this.query) this.show(slice);
      if (this.isStale) this.refresh();
    });
  }

  private change(change: FlameQuery): void {
    this.query = { ...this.query, ...change };
    this.hasMoved ||= 'path' in change;
    this.refresh();
  }

  private say(notice: string, hasProfile: boolean): void {
    this.notice.textContent = notice;
    this.notice.hidden = !notice;
    this.scroller.hidden = this.footer.hidden = !!notice;
    this.toolbar.element.hidden = !hasProfile;
  }

  private show(slice: FlameSlice | null): void {
    if (!slice) return this.say('No profile is open. Run “Heapline: Profile allocations”, or open a profile.', false);
    const isFirst = !this.shown;
    const selection = this.chart.pathOf(this.chart.selected);
    this.shown = slice.query;
    this.say(slice.cells[0]!.value > 0 ? '' : 'Nothing was recorded for this metric.', true);
    this.toolbar.show(slice);
    this.chart.show(slice);
    this.select(this.hasMoved ? this.chart.cells[slice.query.path.length]! : this.chart.find(selection));
    // What is beneath the new focus must be in sight, however many callers are above it.
    if (this.hasMoved) this.chart.selected!.element.scrollIntoView({ block: 'start' });
    if (isFirst) this.chart.element.focus({ preventScroll: true });
    this.hasMoved = false;
  }

  private select(cell: PlacedCell): void {
    this.chart.select(cell);
    this.describe(cell);
  }

  private moveTo(cell: PlacedCell | undefined): void {
    if (cell) this.select(cell);
    cell?.element.scrollIntoView({ block: 'nearest' });
  }

  private describe(placed: PlacedCell): void {
    const { name, frame, cell } = placed;
    const canOpen = frame?.hasSource && this.host.openSource;
    const place = element(canOpen ? 'button' : 'span', canOpen ? 'place link' : 'place', frame?.place ?? '');
    place.onclick = () => this.open(placed, true);
    const more = cell.narrow ? ' · zoom in to see them' : cell.folded ? ' · holds further library frames' : '';
    this.details.replaceChildren(
      element('div', '', element('strong', '', name), place),
      element('div', '', cell.details + more),
    );
  }

  private open({ frame }: PlacedCell, takeFocus: boolean): void {
    if (frame?.hasSource) this.host.openSource?.(frame.key, takeFocus);
  }

  /** An editor beside the graph follows a zoom into own code. A library's source opens only when asked for. */
  private zoomTo(cell: PlacedCell): void {
    if (cell.frame?.own) this.open(cell, false);
    this.change({ path: this.chart.pathOf(cell), skip: cell.cell.narrow?.skip ?? 0 });
  }

  private zoomOut(): void {
    const { path = [], skip = 0 } = this.shown ?? {};
    this.change({ path: skip > 0 ? path : path.slice(0, -1), skip: 0 });
  }

  private listenToToolbar(): void {
    const { metric, inverted, folded, reset, search } = this.toolbar;
    const whole = { path: [], skip: 0 };
    metric.onchange = () => this.host.chooseMetric(metric.value as Field);
    inverted.onchange = () => this.change({ inverted: inverted.checked, ...whole });
    folded.onchange = () => this.change({ folded: folded.checked, ...whole });
    reset.onclick = () => {
      this.change(whole);
      this.chart.element.focus({ preventScroll: true });
    };
    search.oninput = () => this.change({ search: search.value });
    search.onkeydown = ({ key, shiftKey }) => {
      if (key === 'Escape' || key === 'ArrowDown') this.chart.element.focus({ preventScroll: true });
      if (key === 'Escape') this.change({ search: (search.value = '') });
      if (key !== 'Enter') return;
      const matches = shiftKey ? this.chart.matches().reverse() : this.chart.matches();
      this.moveTo(matches[(matches.indexOf(this.chart.selected!) + 1) % matches.length]);
    };
    document.addEventListener('keydown', (event) => {
      const isFind = (event.ctrlKey || event.metaKey) && event.key === 'f';
      if (!isFind && (event.key !== '/' || event.target === search)) return;
      event.preventDefault();
      search.focus();
      search.select();
    });
  }

  private listenToChart(): void {
    const { chart } = this;
    chart.element.onclick = (event) => {
      const cell = chart.cellAt(event.target);
      if (cell && (event.ctrlKey || event.metaKey)) this.open(cell, true);
      else if (cell) this.zoomTo(cell);
    };
    chart.element.onmouseover = (event) => this.describe(chart.cellAt(event.target) ?? chart.selected!);
    chart.element.onmouseleave = () => this.describe(chart.selected!);
    chart.element.onkeydown = (event) => {
      const { key } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (key.startsWith('Arrow')) this.moveTo(chart.neighbour(key));
      else if (key === 'Enter' || key === ' ') this.zoomTo(chart.selected!);
      else if (key === 'Escape' || key === 'Backspace') this.zoomOut();
      else if (key === 'Home') this.change({ path: [], skip: 0 });
      else if (key.toLowerCase() === 'o') this.open(chart.selected!, true);
      else return;
      event.preventDefault();
    };
  }
}
