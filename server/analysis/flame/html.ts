import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { packagePath } from '../../base/install-paths';
import { escapeHtml } from '../../base/text/escape';
import { pageHtml } from '../../base/text/page-html';
import type { Field } from '../../model/profile/fields';
import type { ProfileView } from '../../model/query/view';
import { profileLabel } from '../wording/labels';
import { weightField } from '../wording/phrases';
import { flameData, type RowChoice } from './data';

export interface HtmlOptions extends RowChoice {
  /** The metric that the page opens on. */
  field?: Field;
  title?: string;
}

const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The flame graph as one page that loads nothing. It holds every stack, so it zooms as far as the editor's does. */
export async function renderFlameHtml(
  view: ProfileView,
  { field, title, ...choice }: HtmlOptions = {},
): Promise<string> {
  const bundled = (ending: string) => readFile(packagePath('dist', 'webviews', `flame-report.${ending}`), 'utf8');
  const [script, styles] = await Promise.all([bundled('js'), bundled('css')]);
  const conditions = choice.where?.map(({ key, value }) => `${key}=${value}`).join(', ');
  const data = flameData(
    view,
    (title ?? profileLabel(view.profile)) + (conditions ? `, where ${conditions}` : ''),
    choice,
  );
  const json = JSON.stringify({ data, metric: field && weightField(field) }, (_, value) =>
    value instanceof Int32Array || value instanceof Float64Array ? Array.from(value) : value,
  );
  // As base64, no name in the profile can end the element that holds it.
  const packed = gzipSync(json).toString('base64');
  return pageHtml({
    scriptSource: hashOf(script),
    styleSource: hashOf(styles),
    head: `<title>${escapeHtml(data.title)} · Heapline</title>\n<style>${styles}</style>`,
    placeholder: '<noscript>This flame graph needs JavaScript.</noscript>',
    scripts: `<script id="profile" type="application/gzip">${packed}</script>\n<script>${script}</script>`,
  });
}
