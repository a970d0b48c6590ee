import { EventEmitter } from 'node:events';
import type { ScriptFacts } from '../../../formats/v8/locator';
import type { SampledMetric } from '../../../formats/v8/sample-profile';
import { SampleTree, type SampleNode } from '../../../formats/v8/sample-tree';
import { cachedMapUrl, inOwnScripts, INTERVAL_BYTES, samplingParameters } from './sampling';

/** An expression that gives `node:module`. Before Node.js 20.16, it works only in a CommonJS program. */
const MODULE = `process.getBuiltinModule?.('node:module') ?? process.mainModule.constructor`;

/** A connection to one thread's inspector. Its requests are rejected once it is closed. */
export interface Channel {
  send<T>(method: string, params?: object): Promise<T>;
  on(event: string, listener: (params: never) => void): unknown;
}

/** Node carries a worker's protocol inside the main thread's. */
export class WorkerChannel implements Channel {
  private readonly events = new EventEmitter();
  private readonly pending = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  private lastId = 0;
  private isClosed = false;

  constructor(
    private readonly main: Channel,
    private readonly sessionId: string,
  ) {}

  send<T>(method: string, params?: object): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new Error('The worker has ended');
      const id = ++this.lastId;
      this.pending.set(id, { resolve, reject });
      const message = JSON.stringify({ id, method, params });
      this.main.send('NodeWorker.sendMessageToWorker', { sessionId: this.sessionId, message }).catch(reject);
    });
  }

  on(event: string, listener: (params: never) => void): void {
    this.events.on(event, listener as () => void);
  }

  receive(message: string): void {
    const { id, method, params, result, error } = JSON.parse(message);
    if (method) this.events.emit(method, params);
    else if (error) this.pending.get(id)?.reject(new Error(error.message));
    else this.pending.get(id)?.resolve(result as never);
    this.pending.delete(id);
  }

  close(): void {
    this.isClosed = true;
    for (const { reject } of this.pending.values()) reject(new Error('The worker has ended'));
  }
}

/** Samples one thread of an attached process. */
export class RemoteThread {
  tree = new SampleTree();
  readonly facts: ScriptFacts = { mapUrls: {}, stripsTypes: false };
  /** Whether the thread ended before its last samples were read. */
  wasCutOff = false;
  private readonly scriptsAsked = new Set<string>();
  private isSampling = false;
  private hasEnded = false;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly channel: Channel,
    private readonly metric: SampledMetric,
  ) {}

  start(paused: boolean): Promise<unknown> {
    const starting = (async () => {
      await this.channel.send('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true });
      if (!paused) await this.startSampling();
      await this.channel.send('Runtime.runIfWaitingForDebugger');
      this.facts.stripsTypes = (await this.evaluate('process.features.typescript')) === 'strip';
    })();
    this.queue = starting.catch(() => {});
    return starting;
  }

  save({ paused, reset }: { paused: boolean; reset: boolean }): Promise<unknown> {
    return this.inTurn(async () => {
      await this.harvest(reset || this.metric === 'bytes');
      if (reset) this.tree = new SampleTree();
      if (!paused && !this.isSampling) await this.startSampling();
      await this.findCachedMaps();
    });
  }

  /**
   * The debugger knows every loader's source maps, but once enabled it slows `await` permanently. So it is asked only
   * in a thread that is exiting.
   */
  end(isExiting: boolean): Promise<unknown> {
    return this.inTurn(async () => {
      const mapUrls = isExiting ? await this.askDebugger() : undefined;
      await this.harvest(true);
      this.hasEnded = true;
      if (!mapUrls) return this.findCachedMaps();
      for (const { url, scriptId } of inOwnScripts(this.tree.frames)) {
        if (mapUrls.get(scriptId)) this.facts.mapUrls[url] = mapUrls.get(scriptId)!;
      }
    });
  }

  private inTurn(task: () => Promise<void>): Promise<unknown> {
    const cutOff = () => {
      this.wasCutOff ||= !this.hasEnded;
      this.hasEnded = true;
    };
    return (this.queue = this.queue.then(() => (this.hasEnded ? undefined : task().catch(cutOff))));
  }

  private async startSampling(): Promise<void> {
    await this.channel.send('HeapProfiler.startSampling', samplingParameters(this.metric, INTERVAL_BYTES[this.metric]));
    this.isSampling = true;
  }

  private async harvest(stop: boolean): Promise<void> {
    if (!this.isSampling) return;
    this.isSampling = !stop;
    const method = stop ? 'stopSampling' : 'getSamplingProfile';
    const { profile } = await this.channel.send<{ profile: { head: SampleNode } }>(`HeapProfiler.${method}`);
    if (this.metric === 'retainedBytes') this.tree = new SampleTree();
    this.tree.add(profile.head);
  }

  private async evaluate(expression: string): Promise<unknown> {
    // The inspector's command line API is left out, because installing it in a worker that is ending crashes V8.
    const params = { expression, returnByValue: true, silent: true };
    return (await this.channel.send<{ result: { value?: unknown } }>('Runtime.evaluate', params)).result.value;
  }

  private async findCachedMaps(): Promise<void> {
    for (const { url } of inOwnScripts(this.tree.frames)) {
      if (this.scriptsAsked.has(url)) continue;
      this.scriptsAsked.add(url);
      const mapUrl = await this.evaluate(`(${cachedMapUrl})(${MODULE}, ${JSON.stringify(url)})`);
      if (typeof mapUrl === 'string') this.facts.mapUrls[url] = mapUrl;
    }
  }

  /** The source map URLs by script id. */
  private async askDebugger(): Promise<Map<string, string | undefined>> {
    const scripts: { scriptId: string; url: string; sourceMapURL?: string }[] = [];
    this.channel.on('Debugger.scriptParsed', (script) => scripts.push(script));
    await this.channel.send('Debugger.enable');
    // Reading the sampler runs a GC, which would free a finished script and its line numbers. This keeps the script
    // alive.
    for (const { scriptId } of inOwnScripts(scripts)) {
      const range = { start: { scriptId, lineNumber: 0 }, end: { scriptId, lineNumber: 1 } };
      await this.channel.send('Debugger.getPossibleBreakpoints', range).catch(() => {});
    }
    return new Map(scripts.map(({ scriptId, sourceMapURL }) => [scriptId, sourceMapURL]));
  }
}
