/** Three significant digits and a step of 1,000, so that 999,950 reads `1M` and not `1000k`. */
function scaled(value: number, units: readonly string[]): string {
  let step = 0;
  for (; value >= 999.5 && step < units.length - 1; step++) value /= 1000;
  return `${Number(value.toPrecision(3))}${units[step]}`;
}

/** Such as `46.2 MB`. A kB is 1,000 bytes. */
export function formatBytes(bytes: number): string {
  return scaled(Math.round(bytes), [' B', ' kB', ' MB', ' GB', ' TB', ' PB']);
}

/** Such as `1,204` or `412k`. */
export function formatCount(count: number): string {
  return count < 9999.5 ? formatInteger(count) : scaled(count, ['', 'k', 'M', 'G', 'T']);
}

/** Such as `412,031`. Loading Intl for this would add to the start of every run. */
export function formatInteger(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Such as `0.4 ms`, `182 ms` or `2.35 s`. */
export function formatMs(ms: number): string {
  if (ms >= 999.5) return `${ms >= 99_950 ? formatInteger(ms / 1000) : Number((ms / 1000).toPrecision(3))} s`;
  if (ms > 0 && ms < 0.05) return '<0.1 ms';
  return `${ms < 10 ? Number(ms.toFixed(1)) : Math.round(ms)} ms`;
}

/** A fraction of 1 as `89%`, `4.2%` or `<0.1%`. Only the whole is `100%`. */
export function formatShare(share: number): string {
  const percent = share * 100;
  if (percent > 0 && percent < 0.1) return '<0.1%';
  if (percent >= 99.5 && percent < 100) return `${Math.min(99.9, Number(percent.toFixed(1)))}%`;
  return `${percent < 10 ? Number(percent.toFixed(1)) : formatInteger(percent)}%`;
}
