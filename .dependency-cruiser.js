// The layers of the TypeScript. In each list a folder or file may import only those before it.
const LAYERS = {
  'server/': ['base', 'model', 'protocol', 'analysis', 'formats', 'record', 'session', 'lsp', 'cli'],
  'server/model/': ['profile', 'query', 'source'],
  'server/analysis/advice/': [
    ...['threshold', 'hot-lines', 'call-index', 'evidence', 'ruby-shapes', 'blocks', 'sharing'],
    ...['rule', 'records', 'rules', 'advice', 'advise', 'safe-edits', 'advisor', 'wording'],
  ],
  'server/record/': ['runtimes', 'launch', 'live'],
  'extension/': ['base', 'features', 'main'],
};

const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

const layers = Object.entries(LAYERS).flatMap(([parent, names]) =>
  names
    .slice(0, -1)
    .map((name, at) =>
      forbid(
        'against-the-layers',
        'Move the responsibility down, or pass in what is needed.',
        { path: `^${parent}${name}[/.]` },
        { path: `^${parent}(${names.slice(at + 1).join('|')})[/.]` },
      ),
    ),
);

const CLIENT = '^(extension|media)/';

export default {
  forbidden: [
    ...layers,
    forbid('circle-of-modules', 'Types count too.', {}, { circular: true }),
    { ...forbid('circle-of-folders', 'One must come first.', {}, { circular: true }), scope: 'folder' },
    forbid(
      'folder-outside-the-layers',
      'Give it a place in LAYERS.',
      {},
      { path: `^server/(?!(${LAYERS['server/'].join('|')})/)` },
    ),
    forbid(
      'protocol-imports-logic',
      'Messages may name the types of a profile, and nothing else.',
      { path: '^server/protocol/' },
      { path: '^server/(?!protocol/|model/profile/)' },
    ),
    forbid(
      'protocol-imports-logic',
      'Messages may name the types of a profile, and nothing else.',
      { path: '^server/protocol/' },
      { path: '^server/model/', dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'feature-imports-feature',
      'What two features share belongs in extension/base/.',
      { path: '^extension/features/([^/]+)/' },
      { path: '^extension/features/', pathNot: '^extension/features/$1/' },
    ),
    forbid(
      'client-imports-server',
      'Ask the server through a message in server/protocol/.',
      // A saved flame graph has no server, so it carries the layout code.
      { path: CLIENT, pathNot: '^media/flame-report/' },
      { path: '^server/(?!protocol/|base/text/)', dependencyTypesNot: ['type-only'] },
    ),
    forbid('server-imports-client', 'The server runs without an editor.', { path: '^server/' }, { path: CLIENT }),
    forbid(
      'page-imports-extension',
      'Declare its messages in server/protocol/.',
      { path: '^media/' },
      { path: '^extension/' },
    ),
  ],
  options: {
    includeOnly: '^(server|extension|media)/',
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { extensions: ['.ts', '.js', '.json'] },
  },
};
