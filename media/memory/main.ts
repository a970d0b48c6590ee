import 'uplot/dist/uPlot.min.css';
import type { FindingView, MemoryView, MemoryWish, ShownMemory } from '../../server/protocol/memory';
import { connectToEditor } from '../editor-channel';
import { element } from '../element';
import { StackedChart } from './chart';
import './style.css';

let shown: ShownMemory | undefined;
/** What the findings and calls were last drawn from. Drawing them again would end a selection or a click. */
let drawn = '';

const findings = element('div', 'findings');
const calls = element('section', 'calls');
const processes = element('div', 'processes');
const notes = element('ul', 'notes');
const content = element(
  'main',
  '',
  element('h1', '', 'Why is this process so big?'),
  findings,
  processes,
  calls,
  notes,
);
const empty = element(
  'p',
  'empty',
  'Nothing to show yet. Profile a Ruby program with Heapline to account for its memory.',
);
const charts: StackedChart[] = [];
content.hidden = empty.hidden = true;
document.getElementById('app')!.append(content, empty);

const withCode = (text: string) => text.split('`').map((part, at) => (at % 2 ? element('code', '', part) : part));

function button(className: string, title: string, wish: MemoryWish): HTMLElement {
  const made = element('button', className, title);
  made.addEventListener('click', () => post(wish));
  return made;
}

function findingItem({ text, remedy, place, rerun }: FindingView, finding: number): HTMLElement {
  return element(
    'li',
    '',
    element('p', 'finding', ...withCode(text)),
    element('p', 'remedy', ...withCode(remedy)),
    place?.position && button('link', `Open ${place.label}`, { type: 'source', finding }),
    rerun && shown!.canRerun && button('rerun', rerun.title, { type: 'rerun', finding }),
  );
}

function callTable({ headings, rows }: MemoryView['worstCalls']): HTMLElement {
  const row = (tag: 'th' | 'td', cells: string[]) =>
    element('tr', '', ...cells.map((cell, at) => element(tag, at < cells.length - 1 ? 'figure' : '', cell)));
  return element(
    'table',
    '',
    element('thead', '', row('th', headings)),
    element('tbody', '', ...rows.map((it) => row('td', it))),
  );
}

function drawText(view: MemoryView): void {
  findings.replaceChildren(
    ...(shown!.outcome ? [element('p', 'outcome', shown!.outcome)] : []),
    view.findings.length > 0 ? element('ol', '', ...view.findings.map(findingItem)) : element('p', '', view.noFindings),
  );
  calls.hidden = view.worstCalls.rows.length === 0;
  calls.replaceChildren(element('h2', '', 'The worst calls'), callTable(view.worstCalls));
  notes.replaceChildren(...view.notes.map((note) => element('li', '', note)));
}

function draw(): void {
  if (!shown) return;
  const { view } = shown;
  [content.hidden, empty.hidden] = [!view, !!view];
  if (!view) return;
  const text = JSON.stringify({ ...shown, view: { ...view, charts: undefined } });
  if (text !== drawn) drawText(view);
  drawn = text;
  for (const chart of charts.splice(view.charts.length)) chart.element.remove();
  view.charts.forEach((chart, at) => {
    if (!charts[at]) processes.append((charts[at] = new StackedChart()).element);
    charts[at].show(chart);
  });
}

const post = connectToEditor<ShownMemory, MemoryWish>((next) => {
  shown = next;
  draw();
});

// The editor marks a change of theme on the body.
new MutationObserver(draw).observe(document.body, { attributes: true });
