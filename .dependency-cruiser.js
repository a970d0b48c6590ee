const FRONTS = ['lsp', 'cli'];
const TRANSPORTS = 'vscode-[^/]+|commander';

// The layers of the TypeScript. In each list a folder or file may import only those before it.
const LAYERS = {
  'server/': ['base', 'model', 'protocol', 'analysis', 'formats', 'record', 'session', ...FRONTS],
  'server/model/': ['profile', 'frameworks', 'query', 'source'],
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

const FRONT = `^server/(${FRONTS.join('|')})/`;

/** What holds state, reads or writes profiles, or decides. A front gets its results from the session. */
const BEHIND_THE_SESSION = [
  '^server/(record|formats)/',
  '^server/model/(profile/file|source/local-profile)\\.ts$',
  '^server/analysis/compare/(comparison|noise|per-call|merge)\\.ts$',
  '^server/analysis/advice/(?!(wording|to-do-wording|threshold)\\.ts$)',
  '^server/session/(store|baseline|runs|watched-run)\\.ts$',
];

/** These two run before or without any session: the start of the process, and the terminal that the editor borrows. */
const WITHOUT_A_SESSION = '^server/cli/(main|commands/host)\\.ts$';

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
      'front-reaches-around-the-session',
      'A front parses, calls server/session/ and renders. Put this work in the session.',
      { path: FRONT, pathNot: WITHOUT_A_SESSION },
      { path: BEHIND_THE_SESSION, dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'core-imports-transport',
      'Only a front knows how a question arrives.',
      { path: '^server/', pathNot: [FRONT, '^server/protocol/'] },
      { path: `node_modules/(${TRANSPORTS})/` },
    ),
    forbid(
      'core-imports-transport',
      'Below the fronts, import only the types of a file that declares messages.',
      { path: '^server/', pathNot: [FRONT, '^server/protocol/'] },
      { path: '^server/protocol/(?!(settings|control-commands)\\.ts$)', dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'run-loads-the-session',
      'The start of `heapline run` counts towards the cost of every profile.',
      { path: '^server/cli/run-command\\.ts$' },
      { path: '^server/session/(?!foreground-run\\.ts$)', reachable: true },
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
    includeOnly: ['^(server|extension|media)/', `node_modules/(${TRANSPORTS})/`],
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      extensions: ['.ts', '.js', '.json'],
      exportsFields: ['exports'],
      conditionNames: ['import', 'node', 'default'],
    },
  },
};
