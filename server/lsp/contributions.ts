import {
  MarkupKind,
  type CodeAction,
  type CodeActionParams,
  type CodeLens,
  type Connection,
  type Diagnostic,
  type Position,
} from 'vscode-languageserver';

type Eventually<T> = T | Promise<T>;

/** Markdown, in which any name from a profile is escaped. */
export type HoverProvider = (uri: string, position: Position) => Eventually<string | undefined>;
export type CodeLensProvider = (uri: string) => Eventually<CodeLens[]>;
export type CodeActionProvider = (params: CodeActionParams) => Eventually<CodeAction[]>;
/** All of one feature's diagnostics, by URI. */
export type DiagnosticProvider = () => Eventually<Map<string, Diagnostic[]>>;

const DIAGNOSTICS_DELAY_MS = 100;

/** LSP allows one handler for each request. This lets several features answer, in the order in which they joined. */
export class Contributions {
  readonly hovers: HoverProvider[] = [];
  readonly codeLenses: CodeLensProvider[] = [];
  readonly codeActions: CodeActionProvider[] = [];
  readonly diagnostics: DiagnosticProvider[] = [];
  /** What the client has, as JSON by URI. */
  private published = new Map<string, string>();
  private publishing = Promise.resolve();
  private isScheduled = false;

  constructor(private readonly connection: Connection) {
    connection.onHover(async ({ textDocument, position }) => {
      const parts = await this.gather(this.hovers, (provide) => provide(textDocument.uri, position));
      const value = parts.filter(Boolean).join('\n\n---\n\n');
      return value ? { contents: { kind: MarkupKind.Markdown, value } } : null;
    });
    connection.onCodeLens(async ({ textDocument }) =>
      (await this.gather(this.codeLenses, (provide) => provide(textDocument.uri))).flat(),
    );
    connection.onCodeAction(async (params) =>
      (await this.gather(this.codeActions, (provide) => provide(params))).flat(),
    );
  }

  /** Asks the providers again soon, once for a burst of changes. */
  refreshDiagnostics(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setTimeout(() => {
      this.isScheduled = false;
      this.publishing = this.publishing.then(() => this.publishDiagnostics());
    }, DIAGNOSTICS_DELAY_MS);
  }

  private async publishDiagnostics(): Promise<void> {
    const found = await this.gather(this.diagnostics, (provide) => provide());
    const published = new Map<string, string>();
    for (const uri of new Set([...this.published.keys(), ...found.flatMap((byUri) => [...byUri.keys()])])) {
      const diagnostics = found.flatMap((byUri) => byUri.get(uri) ?? []);
      const json = JSON.stringify(diagnostics);
      if (json !== (this.published.get(uri) ?? '[]')) void this.connection.sendDiagnostics({ uri, diagnostics });
      if (diagnostics.length > 0) published.set(uri, json);
    }
    this.published = published;
  }

  /** One feature's failure is logged, and does not take the others' answers with it. */
  private async gather<P, T>(providers: P[], ask: (provider: P) => Eventually<T>): Promise<T[]> {
    const answers: T[] = [];
    for (const provider of providers) {
      try {
        answers.push(await ask(provider));
      } catch (error) {
        this.connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error));
      }
    }
    return answers;
  }
}
