import stringWidth from 'string-width';
import { pageAsMarkdown, pageAsText, type Page } from '../analysis/wording/page';
import { printableJson } from '../base/text/escape';
import { colorsFor } from './terminal';

/** A command's result for stdout, in the format that was asked for. */
export function render(format: 'text' | 'markdown' | 'json', result: { page(): Page; json(): object }): string {
  if (format === 'json') return `${printableJson(result.json())}\n`;
  return format === 'markdown'
    ? pageAsMarkdown(result.page())
    : pageAsText(result.page(), colorsFor(process.stdout), stringWidth);
}
