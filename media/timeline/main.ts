import 'uplot/dist/uPlot.min.css';
import { formatInteger } from '../../server/base/text/numbers';
import type { TimelineView } from '../../server/protocol/timeline';
import { connectToEditor } from '../editor-channel';
import { element } from '../element';
import { formatSeconds } from '../time-axis';
import { Chart, type TimeAxis } from './chart';
import { CHARTS, formatMs } from './charts';
import './style.css';

let view: TimelineView | null = null;
let zoomed: [number, number] | undefined;

const time: TimeAxis = {
  range: () => zoomed ?? [0, view?.samples.seconds.at(-1) || 1],
  zoom(range) {
    zoomed = range;
    draw();
  },
};

const summary = element('h1', 'summary');
const zoomOut = element('button', 'zoom-out');
const picker = element('select', 'process');
const notes = element('ul', 'notes');
const causes = element('tbody', '');
const headings = ['GC', 'Cause', 'Runs', 'CPU time'].map((heading) => element('th', '', heading));
const table = element('table', 'causes', element('thead', '', element('tr', '', ...headings)), causes);
const charts = CHARTS.map((spec) => new Chart(spec, time));
const hint = element('p', 'hint', 'Drag across a chart to zoom in. Double-click to see the whole run.');
const content = element(
  'main',
  '',
  element('header', 'top', summary, zoomOut, picker),
  notes,
  ...charts.map((chart) => chart.element),
  table,
  hint,
);
const empty = element('p', 'empty', 'No timeline to show. Profile a Ruby program with Heapline to record one.');
content.hidden = empty.hidden = true;
picker.setAttribute('aria-label', 'Process');
document.getElementById('app')!.append(content, empty);

/** Replacing the options would close the list under the user's pointer, at every update of a live run. */
function showProcesses({ processes, process }: TimelineView): void {
  picker.hidden = processes.length < 2;
  picker.length = processes.length;
  processes.forEach(({ process, label }, at) => {
    const option = picker.options[at]!;
    if (option.textContent !== label) option.textContent = label;
    option.value = String(process);
  });
  if (picker.value !== String(process)) picker.value = String(process);
}

function causeRow({ major, code, cause, count, durationMs }: TimelineView['causes'][number]): HTMLElement {
  const cells = [
    [major ? 'Major' : 'Minor'],
    [`${cause} `, element('code', '', code)],
    [formatInteger(count)],
    [formatMs(durationMs)],
  ];
  return element('tr', major ? 'major' : 'minor', ...cells.map((cell) => element('td', '', ...cell)));
}

function draw(): void {
  [content.hidden, empty.hidden] = [!view, !!view];
  if (!view) return;
  summary.textContent = view.summary;
  zoomOut.hidden = !zoomed;
  zoomOut.textContent = `Zoom out from ${time.range().map(formatSeconds).join(' to ')}`;
  showProcesses(view);
  notes.replaceChildren(...view.notes.map((note) => element('li', '', note)));
  for (const chart of charts) chart.show(view);
  table.hidden = view.causes.length === 0;
  causes.replaceChildren(...view.causes.map(causeRow));
}

const post = connectToEditor<TimelineView | null, { process: number }>((next) => {
  if (next?.profileId !== view?.profileId || next?.process !== view?.process) zoomed = undefined;
  view = next;
  draw();
});

picker.addEventListener('change', () => post({ process: Number(picker.value) }));
zoomOut.addEventListener('click', () => time.zoom());
// The editor marks a change of theme on the body.
new MutationObserver(draw).observe(document.body, { attributes: true });
