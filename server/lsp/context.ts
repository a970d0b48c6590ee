import {
  Emitter,
  ResponseError,
  type CancellationToken,
  type ClientCapabilities,
  type Connection,
  type WorkDoneProgressServerReporter,
} from 'vscode-languageserver';
import type { NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import { UserError } from '../base/user-error';
import type { Field } from '../model/profile/fields';
import type { Charge } from '../model/profile/vocabulary';
import { USER_ERROR_CODE } from '../protocol/profile';
import type { SourcePosition } from '../protocol/tree';
import type { Progress } from '../session/open';
import { Session, type MeasuredFile } from '../session/session';
import type { StoredProfile } from '../session/store';
import { Contributions } from './contributions';
import { Workspace, pathOf } from './workspace';

/** A document in which the profile on show has frames. */
export interface MeasuredDocument extends MeasuredFile {
  uri: string;
}

/** What each feature's `register` is given. It is called before the client has said anything. */
export class FeatureContext {
  readonly workspace = new Workspace();
  readonly session: Session;
  /** Push a provider here to add to hovers, CodeLens, code actions or diagnostics. */
  readonly contributions: Contributions;
  /** Filled in on `initialize`. `decorations` is true for our own extension, which has the `heapline.*` commands. */
  client: { capabilities: ClientCapabilities; decorations: boolean } = { capabilities: {}, decorations: false };
  private readonly changes = new Emitter<void>();
  private readonly cleanups: (() => unknown)[] = [];

  /** The profile, the baseline, the metric, the charge or the settings changed. */
  readonly onChange = this.changes.event;

  constructor(readonly connection: Connection) {
    this.contributions = new Contributions(connection);
    this.session = new Session({
      textOf: (path) => this.workspace.openTextAt(path),
      onChange: () => this.changed(),
      log: (message) => connection.console.info(message),
    });
  }

  get metric(): Field {
    return this.session.metric;
  }

  get charge(): Charge {
    return this.session.charge;
  }

  /** Hands the workspace's folders and settings, as they are now, to the session. */
  configureSession(): void {
    const { metric, charge, compareWithPreviousRun } = this.workspace.settings;
    this.session.configure({ metric, charge, compareWithPreviousRun, surroundings: this.workspace.surroundings() });
  }

  changed(): void {
    this.changes.fire();
  }

  /** Handles a request. A UserError reaches the client as a failure with USER_ERROR_CODE and its message. */
  onRequest<R>(type: RequestType0<R, void>, handler: (token: CancellationToken) => R | Promise<R>): void;
  onRequest<P, R>(
    type: RequestType<P, R, void>,
    handler: (params: P, token: CancellationToken) => R | Promise<R>,
  ): void;
  onRequest({ method }: { method: string }, handler: (...args: never[]) => unknown): void {
    this.connection.onRequest(method, async (...args: unknown[]) => {
      try {
        return await handler(...(args as never[]));
      } catch (error) {
        throw error instanceof UserError ? new ResponseError(USER_ERROR_CODE, error.message) : error;
      }
    });
  }

  /** By name, since the server's library may have its own copy of the classes that server/protocol/ uses. */
  notify<P>({ method }: NotificationType<P>, params: P): void {
    void this.connection.sendNotification(method, params);
  }

  /** Sends a request to the client, by name as `notify` does. Its `null` comes as undefined. */
  async ask<P, R>({ method }: RequestType<P, R | null, void>, params: P): Promise<R | undefined> {
    return (await this.connection.sendRequest<R | null>(method, params)) ?? undefined;
  }

  /** The client shows progress from the first message until the work has ended. */
  async withProgress<T>(work: (onProgress: Progress) => Promise<T>): Promise<T> {
    let reporter: Promise<WorkDoneProgressServerReporter> | undefined;
    const onProgress = (message: string) => {
      reporter ??= this.connection.window.createWorkDoneProgress().then((created) => {
        created.begin('Heapline');
        return created;
      });
      void reporter.then((progress) => progress.report(message));
    };
    try {
      return await work(onProgress);
    } finally {
      void reporter?.then((progress) => progress.done());
    }
  }

  /** Awaited on `shutdown`. If the client vanishes instead, it is started as the process exits and not awaited. */
  onShutdown(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  async shutDown(): Promise<void> {
    await Promise.allSettled(this.cleanups.splice(0).map(async (cleanup) => cleanup()));
  }

  requireProfile(): StoredProfile {
    return this.session.requireProfile();
  }

  measure(uri: string): MeasuredDocument | undefined {
    const path = pathOf(uri);
    const measured = path === undefined ? undefined : this.session.measure(path);
    return measured && { ...measured, uri };
  }

  /** Where a 1-based line of a file in the profile on show is now. Undefined if the file is not on this machine. */
  positionOf(file: number, recordedLine: number): SourcePosition | undefined {
    return this.session.current && this.workspace.locate(this.session.current, file, recordedLine)?.position;
  }
}
