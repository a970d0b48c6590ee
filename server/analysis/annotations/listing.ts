import { printable } from '../../base/text/escape';
import { FIELDS, valueOf } from '../../model/profile/fields';
import type { LocalProfile } from '../../model/source/local-profile';
import { readSource, splitLines } from '../../model/source/source-text';
import { shortFileName } from '../wording/labels';
import { HEAT_TONES, paint, type Colors } from '../wording/page';
import { formatValue, headlineFields } from '../wording/phrases';
import { textTable, type Column } from '../wording/table';
import { annotate, type AnnotatedLine, type AnnotationOptions } from './annotations';

export interface ListingOptions extends AnnotationOptions {
  /** How many lines to show around each one with figures. */
  context: number;
  colors: Colors;
}

const GAP = -1;

/** The 0-based lines to print, with GAP where some are left out. */
function linesToShow(annotated: AnnotatedLine[], lineCount: number, context: number): number[] {
  if (context === Infinity) return Array.from({ length: lineCount }, (_, line) => line);
  const shown: number[] = [];
  for (const { line } of annotated) {
    const next = (shown.at(-1) ?? -1) + 1;
    const first = Math.max(next, line - context);
    if (shown.length > 0 && first > next) shown.push(GAP);
    for (let at = first; at <= Math.min(line + context, lineCount - 1); at++) shown.push(at);
  }
  return shown;
}

/** A file's source with the figures in its margin. Undefined if the file is not on this machine. */
export function listing(local: LocalProfile, file: number, options: ListingOptions): string | undefined {
  const { profile, view } = local;
  const { colors, comparison } = options;
  const path = local.localPath(file);
  const text = path && readSource(path);
  if (text === undefined) return undefined;

  const source = splitLines(text.replace(/\n$/, ''));
  const annotated = annotate(view, file, local.follow(file, text), options);
  const byLine = new Map(annotated.map((annotation) => [annotation.line, annotation]));
  const shown = linesToShow(annotated, source.length, options.context);
  if (shown.length === 0) return '';

  const fields = headlineFields(profile, options.metric);
  const headings = [...fields.map((field) => FIELDS[field].heading), ...(comparison ? ['Change'] : []), ''];
  const cellsOf = (line: number) => {
    const { figures, stale, change } = byLine.get(line) ?? {};
    const margin = fields.map((field, at) => {
      if (stale && at === 0) return 'stale';
      return figures && (at === 0 || valueOf(figures, field))
        ? formatValue(profile, field, valueOf(figures, field))
        : '';
    });
    const code = (source[line] ?? '').replaceAll('\t', '  ');
    return [...margin, ...(comparison ? [change?.text ?? ''] : []), line === GAP ? '⋮' : String(line + 1), code];
  };
  const table = textTable(
    {
      columns: [...headings.map((heading): Column => ({ heading, kind: 'figure' })), { heading: '', kind: 'name' }],
      rows: shown.map(cellsOf),
    },
    (cell, row, column) => {
      const annotation = byLine.get(shown[row] ?? GAP);
      if (row < 0 || column === headings.length - 1 || annotation?.stale) return paint(colors, 'quiet', cell);
      if (column < fields.length) return paint(colors, HEAT_TONES[annotation?.heat ?? 0], cell);
      if (column === headings.length) return cell;
      if (annotation?.change?.isOffset) return cell;
      return paint(colors, annotation?.change?.direction === 'gain' ? 'good' : 'bad', cell);
    },
  );
  return [colors.bold(printable(shortFileName(view, file))), ...table.map((line) => line.trimEnd()), ''].join('\n');
}
