import Module from 'node:module';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { getHeapStatistics } from 'node:v8';
import { threadId } from 'node:worker_threads';
import { SampleTree, type SampleNode } from '../../../../formats/v8/sample-tree';
import { threadFile, writeJson, type Control, type ThreadCapture } from '../capture';
import { cachedMapUrl, inOwnScripts, INTERVAL_BYTES, OPENING, samplingParameters } from '../sampling';
import { SLOT, type Link } from './link';
import type { OwnInspector } from './own-inspector';

/** A heap that has changed by less than this is not worth the full GC that reading the sampler costs. */
const IDLE_BYTES = 32_768;
/** A thread that has run for longer since the last checkpoint may have made garbage that is collected already. */
const IDLE_MS = 3;

const isTheProgram = ({ callFrame }: SampleNode) => callFrame.url !== __filename;
const heapBytes = () => getHeapStatistics().used_heap_size;
/** The time that this thread has spent other than waiting for events. */
const runningMs = () => performance.now() - performance.nodeTiming.idleTime;

/** Samples one thread's allocations and saves them to its capture file. */
export class ThreadRecorder {
  readonly workers: number[] = [];
  /** Whether the thread is still sampling at the short interval of OPENING. */
  isOpening = false;
  private readonly title = path.basename(process.argv[1] ?? process.argv0);
  private readonly mapUrls: Record<string, string> = {};
  private readonly scriptsSeenByDebugger = new Set<string>();
  private tree = new SampleTree();
  /** The running sampler's interval, and the longest interval of any sampler that added to the tree. */
  private readonly intervalBytes = { current: 0, longest: 0 };
  private isSampling = false;
  private isBusy = false;
  private hasEnded = false;
  private heapBytesAtSave = 0;
  private runningMsAtCheckpoint = 0;
  private failure?: string;

  constructor(
    private readonly link: Link,
    private readonly inspector: OwnInspector | Error,
    private control: Control,
  ) {
    this.save();
  }

  /** Saves the figures so far, unless the thread has been idle. */
  checkpoint(): void {
    const hasRun = runningMs() - this.runningMsAtCheckpoint > IDLE_MS;
    if (this.isSampling && (hasRun || Math.abs(heapBytes() - this.heapBytesAtSave) > IDLE_BYTES)) this.save();
    this.runningMsAtCheckpoint = runningMs();
  }

  obey(control: Control): void {
    const before = this.control;
    const isRoutine = JSON.stringify(before) === JSON.stringify({ ...control, serial: before.serial });
    if (isRoutine) this.checkpoint();
    else this.save(control);
  }

  /** May be called again, if the thread turns out to run on for a moment. */
  end(): void {
    if (this.hasEnded) return this.checkpoint();
    this.hasEnded = true;
    this.save();
  }

  /** Never throws: the program goes on, and the profile says what is missing. */
  private save(control = this.control): void {
    // The watchdog can interrupt a save as it can any other code.
    if (this.isBusy) return;
    this.isBusy = true;
    this.attempt((inspector) => this.harvest(inspector, control.resets > this.control.resets));
    this.control = control;
    this.attempt((inspector) => this.findSourceMaps(inspector));
    try {
      writeJson(threadFile(this.link.folder, this.link.processKey, threadId), this.capture());
    } catch {
      // The last file that was written stays, and it does not say that the thread ended.
    }
    if (!this.isSampling && !control.paused) this.attempt((inspector) => this.startSampling(inspector));
    this.announceOpening();
    this.heapBytesAtSave = heapBytes();
    this.isBusy = false;
  }

  private startSampling(inspector: OwnInspector): void {
    const { metric, intervalBytes: chosen } = this.control;
    const isEarly = metric === 'bytes' && !chosen && this.tree.totalBytes < OPENING.untilBytes;
    this.intervalBytes.current = chosen ?? (isEarly ? OPENING.intervalBytes : INTERVAL_BYTES[metric]);
    inspector.ask('HeapProfiler.startSampling', samplingParameters(metric, this.intervalBytes.current));
    this.isSampling = true;
  }

  private announceOpening(): void {
    const isClose = !this.control.intervalBytes && this.intervalBytes.current === OPENING.intervalBytes;
    const isOpening = isClose && this.isSampling && !this.hasEnded;
    Atomics.add(this.link.slots, SLOT.openingThreads, Number(isOpening) - Number(this.isOpening));
    this.isOpening = isOpening;
  }

  private attempt(step: (inspector: OwnInspector) => void): void {
    try {
      if (this.inspector instanceof Error) throw this.inspector;
      step(this.inspector);
    } catch (error) {
      this.failure ??= error instanceof Error ? error.message : String(error);
    }
  }

  /**
   * For allocated bytes, samples are moved out of V8 and added up. For retained bytes they stay in V8, which drops each
   * one when its object dies.
   */
  private harvest(inspector: OwnInspector, isReset: boolean): void {
    const isCumulative = this.control.metric === 'bytes';
    if (this.isSampling) {
      this.isSampling = !isCumulative && !isReset;
      const method = this.isSampling ? 'getSamplingProfile' : 'stopSampling';
      const { head } = inspector.ask<{ profile: { head: SampleNode } }>(`HeapProfiler.${method}`).profile;
      if (!isCumulative) this.tree = new SampleTree();
      this.tree.add(head, isTheProgram);
      this.intervalBytes.longest = Math.max(this.intervalBytes.longest, this.intervalBytes.current);
    }
    if (!isReset) return;
    this.tree = new SampleTree();
    this.intervalBytes.longest = 0;
  }

  private findSourceMaps(inspector: OwnInspector): void {
    const unknown = new Map<string, string>();
    for (const { url, scriptId } of inOwnScripts(this.tree.frames)) {
      const mapUrl = this.mapUrls[url] ?? cachedMapUrl(Module, url);
      if (mapUrl) this.mapUrls[url] = mapUrl;
      else if (!this.scriptsSeenByDebugger.has(scriptId)) unknown.set(scriptId, url);
    }
    // The debugger knows every loader's source maps, but it more than doubles what `await` allocates. So it is asked
    // only at the end.
    if (!this.hasEnded || unknown.size === 0) return;
    inspector.session.on('Debugger.scriptParsed', ({ params: { scriptId, sourceMapURL } }) => {
      this.scriptsSeenByDebugger.add(scriptId);
      if (sourceMapURL && unknown.has(scriptId)) this.mapUrls[unknown.get(scriptId)!] = sourceMapURL;
    });
    inspector.ask('Debugger.enable');
    inspector.ask('Debugger.disable');
    inspector.session.removeAllListeners('Debugger.scriptParsed');
  }

  private capture(): ThreadCapture {
    const { pid, ppid: parentPid, versions, features } = process;
    const hasLoader = '.ts' in Module.createRequire(__filename).extensions;
    const stripsTypes = 'typescript' in features && features.typescript === 'strip' && !hasLoader;
    return {
      processKey: this.link.processKey,
      process: { pid, parentPid, title: this.title, runtimeVersion: `node ${versions.node}` },
      threadId,
      workers: this.workers,
      resets: this.control.resets,
      ended: this.hasEnded,
      failure: this.failure,
      samples: this.tree.table(),
      intervalBytes: this.intervalBytes.longest,
      scripts: { mapUrls: this.mapUrls, stripsTypes },
    };
  }
}
