import { Console } from 'node:console';
import {
  CodeActionKind,
  CodeLensRefreshRequest,
  InlayHintRefreshRequest,
  TextDocumentSyncKind,
  createConnection,
  type InitializeParams,
  type InitializeResult,
} from 'vscode-languageserver/node';
import { version } from '../../package.json';
import type { InitializationOptions } from '../protocol/settings';
import * as advice from './advice';
import * as annotations from './annotations';
import * as calls from './calls';
import * as codeLens from './code-lens';
import { FeatureContext } from './context';
import * as exporting from './export';
import * as fieldLens from './field-lens';
import * as fixTrial from './fix-trial';
import * as flame from './flame';
import * as heap from './heap';
import * as hotspots from './hotspots';
import * as hover from './hover';
import * as launch from './launch';
import * as leaks from './leaks';
import * as memory from './memory';
import * as methodCalls from './method-calls';
import * as profiles from './profiles';
import * as testLens from './test-lens';
import * as timeline from './timeline';
import * as tree from './tree/requests';
import * as unitLens from './unit-lens';
import * as waysToRun from './ways-to-run';
import { pathOf } from './workspace';

/** Their hovers and lenses appear in this order. */
const FEATURES = [
  profiles,
  annotations,
  heap,
  hover,
  unitLens,
  fieldLens,
  codeLens,
  methodCalls,
  calls,
  hotspots,
  tree,
  launch,
  waysToRun,
  leaks,
  advice,
  fixTrial,
  testLens,
  timeline,
  memory,
  flame,
  exporting,
];

function pathsOf(folders: { uri: string }[]): string[] {
  return folders.flatMap(({ uri }) => pathOf(uri) ?? []);
}

function initialize(
  context: FeatureContext,
  params: InitializeParams,
  options: InitializationOptions,
): InitializeResult {
  const { capabilities, workspaceFolders, rootUri } = params;
  const decorations = options.decorations === true;
  context.client = { capabilities, decorations };
  context.workspace.folders = pathsOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []));
  context.workspace.configure(options.settings ?? {});
  context.configureSession();
  return {
    serverInfo: { name: 'heapline', version },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
      hoverProvider: true,
      codeLensProvider: {},
      codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      // Our extension draws the figures itself, and has commands of the same names.
      ...(!decorations && { inlayHintProvider: true, executeCommandProvider: { commands: profiles.COMMANDS } }),
    },
  };
}

function followWorkspace(context: FeatureContext): void {
  const { connection, workspace } = context;
  connection.onDidChangeConfiguration(({ settings }) => {
    if (!settings?.heapline) return;
    workspace.configure(settings.heapline);
    context.configureSession();
    context.changed();
  });
  if (!context.client.capabilities.workspace?.workspaceFolders) return;
  connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
    workspace.folders = [
      ...workspace.folders.filter((folder) => !pathsOf(removed).includes(folder)),
      ...pathsOf(added),
    ];
    context.configureSession();
    context.changed();
  });
}

function refreshClient({ connection, client, contributions }: FeatureContext): void {
  const abilities = client.capabilities.workspace;
  const ignore = () => {};
  if (abilities?.codeLens?.refreshSupport) connection.sendRequest(CodeLensRefreshRequest.type).catch(ignore);
  if (abilities?.inlayHint?.refreshSupport && !client.decorations)
    connection.sendRequest(InlayHintRefreshRequest.type).catch(ignore);
  contributions.refreshDiagnostics();
}

/** Runs the language server on stdin and stdout. `profilePath` is shown at once, and again whenever it changes. */
export function serve(profilePath?: string): void {
  // Anything else on stdout would break the protocol.
  globalThis.console = new Console(process.stderr);
  const connection = createConnection(process.stdin, process.stdout);
  const context = new FeatureContext(connection);
  const { documents } = context.workspace;
  for (const feature of FEATURES) feature.register(context);

  connection.onInitialize((params) => {
    const options: InitializationOptions = params.initializationOptions ?? {};
    profilePath = options.profile ?? profilePath;
    return initialize(context, params, options);
  });
  connection.onInitialized(() => {
    followWorkspace(context);
    context.onChange(() => refreshClient(context));
    if (profilePath) profiles.watchProfile(context, profilePath);
  });
  documents.onDidChangeContent(() => context.contributions.refreshDiagnostics());
  documents.onDidClose(() => context.contributions.refreshDiagnostics());

  connection.onShutdown(() => context.shutDown());
  process.on('exit', () => void context.shutDown());
  // The server may be running the user's program, which a stray failure must not take down.
  process.on('unhandledRejection', (error) => console.error(error));
  documents.listen(connection);
  connection.listen();
}
