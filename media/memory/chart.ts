import uPlot from 'uplot';
import { formatBytes } from '../../server/base/text/numbers';
import type { ProcessChart } from '../../server/protocol/memory';
import { element } from '../element';
import { themed, timeAxis } from '../time-axis';

const HEIGHT = 190;

/** One process's resident memory as a stack of parts, with a legend that has their sizes under the pointer. */
export class StackedChart {
  private readonly title = element('h2');
  private readonly summary = element('p', 'summary');
  private readonly holder = element('div', 'plot');
  private readonly legend = element('tbody');
  readonly element = element(
    'section',
    'process',
    this.title,
    this.summary,
    this.holder,
    element('table', 'legend', this.legend),
  );
  private plot?: uPlot;
  private chart?: ProcessChart;

  constructor() {
    new ResizeObserver(() => this.plot?.setSize({ width: this.holder.clientWidth, height: HEIGHT })).observe(
      this.holder,
    );
  }

  show(chart: ProcessChart): void {
    const shapeOf = (it?: ProcessChart) => `${it?.parts.map(({ id }) => id)} ${!!it?.privateBytes}`;
    if (shapeOf(chart) !== shapeOf(this.chart)) {
      this.plot?.destroy();
      this.plot = new uPlot(this.options(chart), [[]], this.holder);
    }
    this.chart = chart;
    this.title.textContent = chart.label;
    this.summary.textContent = chart.summary;
    let tops = chart.seconds.map(() => 0);
    const stacked = chart.parts.map(({ bytes }) => (tops = tops.map((top, at) => top + Math.max(bytes[at]!, 0))));
    // Each area is filled down to the axis, so the highest is drawn first.
    this.plot!.setData([chart.seconds, ...stacked.reverse(), ...(chart.privateBytes ? [chart.privateBytes] : [])]);
    this.showLegend();
  }

  private showLegend(): void {
    if (!this.chart) return;
    const { parts, privateBytes, seconds } = this.chart;
    const at = this.plot?.cursor.idx ?? seconds.length - 1;
    const row = (id: string, label: string, meaning: string, bytes = 0) => {
      const swatch = element('span', `swatch ${id}`);
      swatch.style.setProperty('--part', `var(--${id})`);
      const size = (bytes < 0 ? '−' : '') + formatBytes(Math.abs(bytes));
      return element(
        'tr',
        '',
        element('td', 'figure', size),
        element('td', 'label', swatch, label),
        element('td', 'meaning', meaning),
      );
    };
    this.legend.replaceChildren(
      ...parts.toReversed().map(({ id, label, meaning, bytes }) => row(id, label, meaning, bytes[at])),
      ...(privateBytes
        ? [row('private', 'Private', 'of all these, what no other process shares', privateBytes[at])]
        : []),
    );
  }

  private options({ parts, privateBytes }: ProcessChart): uPlot.Options {
    const area = ({ id }: { id: string }): uPlot.Series => ({
      fill: themed(`--${id}`),
      stroke: themed('--vscode-editor-background'),
      width: 0.5,
      points: { show: false },
    });
    const line: uPlot.Series = { stroke: themed('--private'), width: 1.5, dash: [5, 4], points: { show: false } };
    const time = timeAxis();
    const { stroke, font, ticks, grid } = time;
    return {
      width: this.holder.clientWidth || 600,
      height: HEIGHT,
      padding: [6, 16, 0, 0],
      scales: {
        x: { time: false, range: (_plot, _min, max) => [0, max || 1] },
        y: { range: (_plot, _min, max) => [0, (max || 1) * 1.05] },
      },
      axes: [time, { stroke, font, ticks, grid, size: 58, space: 28, values: (_, sizes) => sizes.map(formatBytes) }],
      series: [{}, ...parts.toReversed().map(area), ...(privateBytes ? [line] : [])],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false } },
      hooks: { setCursor: [() => this.showLegend()] },
    };
  }
}
