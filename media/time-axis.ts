import type uPlot from 'uplot';

/** A canvas cannot use CSS variables, so each is looked up as the chart is drawn. */
export function themed(variable: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(variable).trim();
}

export function formatSeconds(seconds: number): string {
  if (seconds < 120) return `${Number(seconds.toFixed(3))} s`;
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, Math.floor(seconds) % 60];
  return parts.map((part, at) => String(part).padStart(at === 0 ? 1 : 2, '0')).join(':');
}

const TIME_STEPS = [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800].concat(
  [1, 2, 6, 12, 24, 120, 720].map((hours) => hours * 3600),
);

/** An axis of seconds. The page's styles must define `--muted` and `--grid`. */
export function timeAxis(): uPlot.Axis {
  return {
    stroke: themed('--muted'),
    font: `11px ${themed('--vscode-font-family')()}`,
    ticks: { show: false },
    grid: { stroke: themed('--grid'), width: 1 },
    size: 24,
    gap: 5,
    space: 70,
    incrs: TIME_STEPS,
    values: (_, ticks) => ticks.map(formatSeconds),
  };
}
