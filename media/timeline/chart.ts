import uPlot from 'uplot';
import type { TimelineView } from '../../server/protocol/timeline';
import { themed, timeAxis } from '../time-axis';

export interface Line {
  label: string;
  /** A CSS variable of style.css. */
  color: `--${string}`;
  /** `steps` is for a value that held over the stretch before its sample. */
  shape?: 'area' | 'steps' | 'dashed' | 'bars';
  /** Gives the line a scale of its own, on the right. */
  isSecondary?: boolean;
  values(view: TimelineView): (number | null)[];
  /** Shown after the value at an index. */
  detail?(view: TimelineView, index: number): string | undefined;
}

export interface ChartSpec {
  title: string;
  seconds(view: TimelineView): number[];
  format(value: number): string;
  lines: Line[];
  caption?(view: TimelineView): string | undefined;
}

/** The stretch of time that all charts show. */
export interface TimeAxis {
  range(): [number, number];
  /** Undefined goes back to the whole run. */
  zoom(range?: [number, number]): void;
}

const HEIGHT = 112;
const AXIS_WIDTH = 58;

export class Chart {
  readonly element = document.createElement('section');
  private readonly caption = document.createElement('span');
  private readonly plot: uPlot;
  private view?: TimelineView;

  constructor(
    private readonly spec: ChartSpec,
    private readonly time: TimeAxis,
  ) {
    const [header, title] = [document.createElement('header'), document.createElement('h2')];
    title.textContent = spec.title;
    this.caption.className = 'caption';
    header.append(title, this.caption);
    this.element.append(header);
    this.element.setAttribute('aria-label', spec.title);
    this.plot = new uPlot(this.options(header), [[], ...spec.lines.map(() => [])], this.element);
    this.plot.over.addEventListener('dblclick', () => time.zoom());
    new ResizeObserver(() => this.plot.setSize({ width: this.element.clientWidth, height: HEIGHT })).observe(
      this.element,
    );
  }

  show(view: TimelineView): void {
    this.view = view;
    this.caption.textContent = this.spec.caption?.(view) ?? '';
    const columns = this.spec.lines.map((line) => line.values(view));
    this.plot.setData([this.spec.seconds(view), ...columns]);
    this.element.querySelectorAll<HTMLElement>('.u-series').forEach((entry, at) => {
      const line = this.spec.lines[at - 1];
      entry.hidden = !line || columns[at - 1]!.every((value) => value === null);
      // The legend's own colours are fixed when it is made, and would miss a change of theme.
      if (line) entry.style.setProperty('--line', `var(${line.color})`);
      entry.dataset.shape = line?.shape ?? 'line';
    });
  }

  private options(header: HTMLElement): uPlot.Options {
    const { lines, format } = this.spec;
    const time = timeAxis();
    const { stroke, font, ticks, grid } = time;
    const valueAxis = {
      stroke,
      font,
      ticks,
      size: AXIS_WIDTH,
      space: 24,
      values: (_: uPlot, values: number[]) => values.map(format),
    };
    const fromZero = (headroom: number): uPlot.Scale => ({ range: (_plot, _min, max) => [0, (max || 1) * headroom] });
    const hasSecondary = lines.some((line) => line.isSecondary);
    return {
      width: 600,
      height: HEIGHT,
      padding: [6, hasSecondary ? 0 : AXIS_WIDTH, 0, 0],
      // More headroom keeps a line that is in proportion to another from hiding it.
      scales: { x: { time: false, range: () => this.time.range() }, y: fromZero(1.08), secondary: fromZero(1.5) },
      axes: [
        time,
        { ...valueAxis, grid },
        ...(hasSecondary ? [{ ...valueAxis, scale: 'secondary', side: 1, grid: { show: false } }] : []),
      ],
      series: [{}, ...lines.map((line) => this.series(line))],
      legend: { mount: (_, legend) => header.append(legend), markers: { width: 0, fill: () => '' } },
      cursor: { y: false, sync: { key: 'timeline' }, drag: { setScale: false }, points: { show: false } },
      hooks: { setSelect: [() => this.zoomToSelection()], drawClear: [() => this.shadePauses()] },
    };
  }

  private series(line: Line): uPlot.Series {
    const color = themed(line.color);
    return {
      label: line.label,
      scale: line.isSecondary ? 'secondary' : 'y',
      stroke: color,
      width: line.shape === 'bars' ? 0 : 1.5,
      points: { show: false },
      ...(line.shape === 'steps' && { paths: uPlot.paths.stepped!({ align: -1 }) }),
      ...((line.shape === 'area' || line.shape === 'steps') && {
        fill: () => `color-mix(in srgb, ${color()} 14%, transparent)`,
      }),
      ...(line.shape === 'dashed' && { dash: [5, 4] }),
      ...(line.shape === 'bars' && { fill: color, paths: uPlot.paths.bars!({ size: [1, 3, 3] }) }),
      value: (plot, _value, series, index) => {
        const values = plot.data[series]!;
        // Away from the pointer a line shows its latest value. One GC run is no more telling than another.
        const at = index ?? (line.shape === 'bars' ? -1 : values.length - 1);
        const [value, detail] = [values[at], this.view && line.detail?.(this.view, at)];
        return value === null || value === undefined ? '' : this.spec.format(value) + (detail ? `, ${detail}` : '');
      },
    };
  }

  private zoomToSelection(): void {
    const { left, width } = this.plot.select;
    if (width === 0) return;
    const range: [number, number] = [this.plot.posToVal(left, 'x'), this.plot.posToVal(left + width, 'x')];
    this.plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    // Every chart in sync gets the selection, and each must read it before any of them is zoomed.
    if (width > 4) queueMicrotask(() => this.time.zoom(range));
  }

  private shadePauses(): void {
    const { ctx, bbox } = this.plot;
    const x = (seconds: number) =>
      Math.min(Math.max(this.plot.valToPos(seconds, 'x', true), bbox.left), bbox.left + bbox.width);
    ctx.save();
    ctx.fillStyle = themed('--paused')();
    for (const [from, to] of this.view?.pauses ?? []) ctx.fillRect(x(from), bbox.top, x(to) - x(from), bbox.height);
    ctx.restore();
  }
}
