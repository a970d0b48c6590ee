import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { packagePath } from '../install-paths';
import type { Field } from '../query/fields';
import type { ProfileView } from '../query/view';
import { profileLabel } from '../report/labels';
import { weightField } from '../report/phrases';
import { escapeHtml } from '../text/escape';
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
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(styles)}; base-uri 'none'; form-action 'none'`;
  // As base64, no name in the profile can end the element that holds it.
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(data.title)} · Heapline</title>
<style>${styles}</style>
</head>
<body>
<div id="app"><noscript>This flame graph needs JavaScript.</noscript></div>
<script id="profile" type="application/gzip">${gzipSync(json).toString('base64')}</script>
<script>${script}</script>
</body>
</html>
`;
}
