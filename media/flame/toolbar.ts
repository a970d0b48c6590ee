import type { FlameSlice } from '../../server/protocol/flame';
import { element } from '../element';

function checkbox(text: string, title: string): [HTMLLabelElement, HTMLInputElement] {
  const input = Object.assign(element('input'), { type: 'checkbox' });
  return [Object.assign(element('label', '', input, text), { title }), input];
}

/** The title, the controls and the caveats above the chart. */
export class Toolbar {
  readonly element: HTMLElement;
  readonly metric = Object.assign(element('select'), { ariaLabel: 'Metric' });
  readonly search = Object.assign(element('input'), { type: 'search', placeholder: 'Search', ariaLabel: 'Search' });
  readonly inverted: HTMLInputElement;
  readonly folded: HTMLInputElement;
  readonly reset = element('button', '', 'Reset zoom');
  private readonly title = element('h1');
  private readonly total = element('span', 'total');
  private readonly found = Object.assign(element('span', 'found'), { role: 'status' });
  private readonly caveats = element('ul', 'caveats');

  constructor() {
    const [invertedLabel, inverted] = checkbox(
      'Inverted',
      'Start from where allocations happen, and go to the callers',
    );
    const [foldedLabel, folded] = checkbox('Fold libraries', 'Draw each run of library frames as its first frame');
    [this.inverted, this.folded] = [inverted, folded];
    this.element = element(
      'header',
      '',
      element('div', 'heading', this.title, this.total),
      element('div', 'controls', this.metric, invertedLabel, foldedLabel, this.reset, this.search, this.found),
      this.caveats,
    );
  }

  show({ title, total, metrics, caveats, found = '', query }: FlameSlice): void {
    this.title.textContent = this.title.title = title;
    this.total.textContent = total;
    if (this.found.textContent !== found) this.found.textContent = found;
    // A live profile comes every second, and must not close a menu that is open.
    if (this.metric.textContent !== metrics.map(({ label }) => label).join('')) {
      this.metric.replaceChildren(...metrics.map(({ label, metric }) => new Option(label, metric)));
    }
    if (this.metric.value !== query.metric) this.metric.value = query.metric;
    this.inverted.checked = query.inverted;
    this.folded.checked = query.folded;
    this.reset.disabled = query.path.length === 0 && query.skip === 0;
    const item = (text: string) => element('li', text.startsWith('Incomplete') ? 'incomplete' : '', text);
    this.caveats.replaceChildren(...caveats.map(item));
  }
}
