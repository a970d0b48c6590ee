import CDP from 'chrome-remote-interface';
import { UserError } from '../../../base/user-error';
import { SampleProfile, type SampledMetric } from '../../../formats/v8/sample-profile';
import type { ProcessInfo, Profile } from '../../../model/profile/model';
import type { Recording, RecordingCommand } from '../runtime';
import { checkCommand, MeasurePace } from './commands';
import { RemoteThread, WorkerChannel, type Channel } from './remote-thread';
import { INTERVAL_BYTES } from './sampling';

/** An inspector runs any code that it is sent, so Heapline talks to none beyond this machine. */
const LOOPBACK = '127.0.0.1';
const CONNECT_LIMIT_MS = 10_000;

const DESCRIBE = `({ pid: process.pid, parentPid: process.ppid, runtimeVersion: 'node ' + process.versions.node,
  title: (process.argv[1] ?? process.argv0).split('/').pop(), command: [process.argv0, ...process.argv.slice(1)] })`;

async function connect(port: number): Promise<CDP.Client> {
  try {
    // Not by CDP.List, which throws outside its promise when the answer is no JSON.
    const signal = AbortSignal.timeout(CONNECT_LIMIT_MS);
    const response = await fetch(`http://${LOOPBACK}:${port}/json/list`, { signal, redirect: 'error' });
    const targets: CDP.Target[] = await response.json();
    // Only the path is taken from the answer, which could name any host.
    const { pathname } = new URL(targets.find(({ type }) => type === 'node')!.webSocketDebuggerUrl);
    return await CDP({ target: `ws://${LOOPBACK}:${port}${pathname}`, local: true });
  } catch {
    throw new UserError(
      `No Node.js inspector answers on ${LOOPBACK}:${port}.`,
      `Start the program with \`node --inspect=${LOOPBACK}:${port}\`. For another machine, forward the port over SSH.`,
    );
  }
}

/** A process that was started with `--inspect`, and its worker threads. */
export class InspectorRecording implements Recording {
  private readonly threads: RemoteThread[] = [];
  private readonly workers = new Map<string, WorkerChannel>();
  private readonly pace = new MeasurePace();
  private readonly startedAt = new Date();
  private described!: ProcessInfo & { command: string[] };
  private isPaused = false;
  private isConnected = true;

  static async attach(port: number, root: string, metric: SampledMetric, paused: boolean): Promise<Recording> {
    const recording = new InspectorRecording(await connect(port), root, metric);
    recording.isPaused = paused;
    try {
      await recording.start();
    } catch (error) {
      await recording.dispose();
      throw new UserError(
        `The process on port ${port} cannot be sampled (${(error as Error).message}).`,
        'Start it again.',
      );
    }
    return recording;
  }

  private constructor(
    private readonly client: CDP.Client,
    private readonly root: string,
    private readonly metric: SampledMetric,
  ) {}

  /** Throws once the program has ended; `finish` then has its profile. */
  async read(): Promise<Profile> {
    if (!this.isConnected) throw new UserError('The program has ended.', 'Start it again to attach.');
    return this.profile();
  }

  async send(command: RecordingCommand): Promise<void> {
    checkCommand(command, this.metric);
    if (command === 'pause' || command === 'resume') this.isPaused = command === 'pause';
    const save = async () => {
      await Promise.all(
        this.threads.map((thread) => thread.save({ paused: this.isPaused, reset: command === 'reset' })),
      );
    };
    await (command === 'measure' ? this.pace.run(save) : save());
  }

  async finish(): Promise<Profile> {
    await Promise.all(this.threads.map((thread) => thread.end(false)));
    await this.dispose();
    return this.profile();
  }

  async dispose(): Promise<void> {
    const main = this.client as unknown as Channel;
    if (this.isConnected) {
      // Node does not detach from workers when a connection closes, and a worker that is attached cannot exit.
      await main.send('NodeWorker.disable').catch(() => {});
      await Promise.allSettled(
        [...this.workers.keys()].map((sessionId) => main.send('NodeWorker.detach', { sessionId })),
      );
    }
    this.isConnected = false;
    await this.client.close();
  }

  private async start(): Promise<void> {
    const main = this.client as unknown as Channel;
    main.on('disconnect', () => {
      this.isConnected = false;
      for (const worker of this.workers.values()) worker.close();
    });
    main.on('NodeWorker.attachedToWorker', ({ sessionId }: { sessionId: string }) => {
      const worker = new WorkerChannel(main, sessionId);
      this.workers.set(sessionId, worker);
      this.follow(worker, () => main.send('NodeWorker.detach', { sessionId })).catch(() => {});
    });
    main.on('NodeWorker.receivedMessageFromWorker', ({ sessionId, message }: { sessionId: string; message: string }) =>
      this.workers.get(sessionId)?.receive(message),
    );
    main.on('NodeWorker.detachedFromWorker', ({ sessionId }: { sessionId: string }) => {
      this.workers.get(sessionId)?.close();
    });

    const { result } = await this.client.send('Runtime.evaluate', { expression: DESCRIBE, returnByValue: true });
    this.described = result.value ?? { pid: 0, title: 'node', command: [] };
    await main.send('NodeWorker.enable', { waitForDebuggerOnStart: true });
    await this.follow(main, () => this.finish());
  }

  /** `release` lets go of a thread that has ended, which Node holds back until then. */
  private async follow(channel: Channel, release: () => Promise<unknown>): Promise<void> {
    const thread = new RemoteThread(channel, this.metric);
    this.threads.push(thread);
    channel.on('NodeRuntime.waitingForDisconnect', () => {
      thread
        .end(true)
        .then(release)
        .catch(() => {});
    });
    await thread.start(this.isPaused);
  }

  private profile(): Profile {
    const { command, ...process } = this.described;
    const profile = new SampleProfile(this.metric);
    const index = profile.builder.process(process);
    for (const { tree, facts } of this.threads)
      profile.add(index, { samples: tree.table(), intervalBytes: INTERVAL_BYTES[this.metric], scripts: facts });
    if (this.threads.some((thread) => thread.wasCutOff)) {
      const message = 'The program or one of its threads ended abruptly. What followed the last reading is missing.';
      profile.builder.warn({ code: 'killed', message, incomplete: true });
    }
    const times = { startedAt: this.startedAt.toISOString(), durationMs: Date.now() - this.startedAt.getTime() };
    return profile.build({ producer: 'heapline', root: this.root, command, ...times });
  }
}
