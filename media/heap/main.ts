import type { Shown, Wish, CensusPage, RetentionPage } from '../../server/protocol/heap';
import { connectToEditor } from '../editor-channel';
import { element } from '../element';
import './style.css';

let drawn = '';
let drawnTitle = '';

const post = connectToEditor<Shown, Wish>((shown) => {
  // A live profile changes every second and its snapshot does not. Drawing again would lose the selection.
  const json = JSON.stringify(shown);
  if (json === drawn) return;
  drawn = json;
  draw(shown);
  if (shown.page.title !== drawnTitle) window.scrollTo(0, 0);
  drawnTitle = shown.page.title;
});

function link(label: string, wish: Wish, title = ''): HTMLElement {
  return Object.assign(element('button', 'link', label), { title, onclick: () => post(wish) });
}

function pathSection({ path, figures, root, steps }: RetentionPage['paths'][number], index: number): HTMLElement {
  const rows = steps.map(({ via, name, objects, held }) =>
    element(
      'tr',
      '',
      element('td', 'step', element('span', 'arrow', '→ '), via && element('span', 'via', `${via} → `), name),
      element('td', 'figure', objects),
      element('td', 'figure', held),
    ),
  );
  const held = Object.assign(element('th', 'figure', 'Held'), {
    title: 'What would be freed along with these objects',
  });
  const head = element('tr', '', element('th', 'step', root), element('th', 'figure', 'Objects'), held);
  const summary = element('summary', '', element('code', '', path), element('div', 'muted', figures));
  const table = steps.length > 0 && element('table', '', element('thead', '', head), element('tbody', '', ...rows));
  return Object.assign(element('details', '', summary, table), { open: index === 0 });
}

function censusSection({ id, title, columns, rows, moreRows }: CensusPage['tables'][number]): HTMLElement {
  const cell = (text: string, column: number) => {
    if (columns[column]!.kind === 'figure') return element('td', 'figure', text);
    return element(
      'td',
      'name',
      id === 'classes' ? link(text, { type: 'class', name: text }, 'Why is this retained?') : text,
    );
  };
  const head = element('tr', '', ...columns.map(({ heading, kind }) => element('th', kind, heading)));
  const body = element('tbody', '');
  for (const row of rows) body.append(element('tr', '', ...row.map(cell)));
  return element(
    'section',
    '',
    element('h2', '', title),
    element('table', '', element('thead', '', head), body),
    moreRows > 0 && link(`Show ${moreRows} more`, { type: 'allRows' }),
  );
}

/** The way on from a page that has no snapshot to answer from. */
function remedyFor({ waiting, rerun }: Shown): HTMLElement | undefined {
  if (waiting) return Object.assign(element('p', 'waiting', waiting), { role: 'status' });
  if (!rerun) return undefined;
  const button = element('button', 'primary', 'Run again with a snapshot');
  button.onclick = () => post({ type: 'rerun' });
  return element('p', 'remedy', button, element('code', '', rerun));
}

function draw(shown: Shown): void {
  const { page, live, waiting } = shown;
  const actions = element(
    'nav',
    '',
    'position' in page && page.position && link('Go to source', { type: 'source' }),
    link('Largest holders', { type: 'holders' }),
    link('Census', { type: 'census' }),
    live && link('Take a snapshot', { type: 'snapshot' }),
  );
  document
    .getElementById('app')!
    .replaceChildren(
      element('header', '', element('h1', '', page.title), actions),
      element('p', '', page.summary),
      remedyFor(shown) ?? '',
      ...('paths' in page ? page.paths.map(pathSection) : []),
      ...('tables' in page ? page.tables.map(censusSection) : []),
      element('footer', '', ...(waiting ? [] : page.notes).map((note) => element('p', 'muted', note))),
    );
}
