import {
  Emitter,
  ResponseError,
  type CancellationToken,
  type ClientCapabilities,
  type Connection,
} from 'vscode-languageserver';
import type { NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import { UserError } from '../base/user-error';
import { leadingField, type Field } from '../model/profile/fields';
import type { Charge } from '../model/profile/vocabulary';
import type { LineMap } from '../model/source/follow';
import { USER_ERROR_CODE } from '../protocol/profile';
import type { SourcePosition } from '../protocol/tree';
import { Contributions } from './contributions';
import { ProfileStore, type StoredProfile } from './store';
import { Workspace, pathOf } from './workspace';

/** A document in which the profile on show has frames. */
export interface MeasuredDocument {
  uri: string;
  /** As it is now, saved or not. */
  text: string;
  current: StoredProfile;
  /** An index into the profile's files. */
  file: number;
  /** Between recorded lines and those of `text`, both 1-based. */
  lines: LineMap;
}

/** What each feature's `register` is given. It is called before the client has said anything. */
export class FeatureContext {
  readonly workspace = new Workspace();
  readonly store: ProfileStore;
  /** Push a provider here to add to hovers, CodeLens, code actions or diagnostics. */
  readonly contributions: Contributions;
  /** Filled in on `initialize`. `decorations` is true for our own extension, which has the `heapline.*` commands. */
  client: { capabilities: ClientCapabilities; decorations: boolean } = { capabilities: {}, decorations: false };
  /** Overrides the settings of the same names. */
  chosen: { metric?: Field; charge?: Charge } = {};
  private readonly changes = new Emitter<void>();
  private readonly cleanups: (() => unknown)[] = [];

  /** The profile, the baseline, the metric, the charge or the settings changed. */
  readonly onChange = this.changes.event;

  constructor(readonly connection: Connection) {
    this.contributions = new Contributions(connection);
    this.store = new ProfileStore({
      surroundings: () => this.workspace.surroundings(),
      comparesWithPreviousRun: () => this.workspace.settings.compareWithPreviousRun,
      onChange: () => this.changed(),
    });
  }

  /** Always one that the profile on show has. */
  get metric(): Field {
    const wanted = this.chosen.metric ?? this.workspace.settings.metric;
    return this.store.current ? leadingField(this.store.current.profile, wanted) : wanted;
  }

  get charge(): Charge {
    return this.chosen.charge ?? this.workspace.settings.charge;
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

  /** Awaited on `shutdown`. If the client vanishes instead, it is started as the process exits and not awaited. */
  onShutdown(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  async shutDown(): Promise<void> {
    await Promise.allSettled(this.cleanups.splice(0).map(async (cleanup) => cleanup()));
  }

  /** The profile on show, for a request that means nothing without one. */
  requireProfile(): StoredProfile {
    const { current } = this.store;
    if (!current) throw new UserError('No profile is open.', 'Profile a program, or open a profile.');
    return current;
  }

  measure(uri: string): MeasuredDocument | undefined {
    const [{ current }, path] = [this.store, pathOf(uri)];
    const file = path === undefined ? undefined : current?.fileAt(path);
    const text = file === undefined ? undefined : this.workspace.textOf(uri);
    if (!current || file === undefined || text === undefined) return undefined;
    return { uri, text, current, file, lines: current.follow(file, text) };
  }

  /** Where a 1-based line of a file in the profile on show is now. Undefined if the file is not on this machine. */
  positionOf(file: number, recordedLine: number): SourcePosition | undefined {
    return this.store.current && this.workspace.locate(this.store.current, file, recordedLine)?.position;
  }
}
