import { Session } from 'node:inspector';
import { pathToFileURL } from 'node:url';
import { AGENT_SYMBOL, ANSWER_LIMIT_MS, SAVE_LIMIT_MS, type Agent } from './link';

/** Runs an expression in one thread, and resolves once it has run. */
type Evaluate = (expression: string) => Promise<unknown>;

function finishesWithin(limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, limitMs, false);
    void work.then(() => resolve(true)).finally(() => clearTimeout(timer));
  });
}

export function callOf<M extends keyof Agent>(method: M, ...args: Parameters<Agent[M]>): string {
  return `process[Symbol.for('${AGENT_SYMBOL}')]?.${method}(...${JSON.stringify(args)})`;
}

/**
 * Lets the watchdog run code in the other threads, through the inspector, even while they are in a busy loop. Close it
 * promptly: Node prints a message and waits if the process exits while one is open.
 */
export class Interrupts {
  private readonly session = new Session();
  private readonly attached: string[] = [];
  /** Pending until the main thread has named the workers. */
  private listing?: Promise<unknown>;
  private lastId = 0;

  constructor() {
    this.session.setMaxListeners(0).connectToMainThread();
  }

  readonly inMainThread: Evaluate = (expression) => this.post('Runtime.evaluate', { expression, silent: true });

  /** Gives up on a thread that is blocked. */
  async run(expression: string, targets: { main: boolean; workers: boolean }): Promise<void> {
    const threads = [...(targets.main ? [this.inMainThread] : []), ...(targets.workers ? await this.workers() : [])];
    await Promise.all(
      threads.map(
        async (evaluate) =>
          (await finishesWithin(ANSWER_LIMIT_MS, evaluate('0'))) && finishesWithin(SAVE_LIMIT_MS, evaluate(expression)),
      ),
    );
  }

  /** Node does not detach from workers when a session ends, and a worker that is attached cannot exit. */
  close(): void {
    if (this.listing) return void this.listing.then(() => this.close());
    for (const sessionId of this.attached) void this.post('NodeWorker.detach', { sessionId });
    this.session.disconnect();
  }

  private post(method: string, params: object): Promise<unknown> {
    return new Promise((resolve) => this.session.post(method, params, resolve));
  }

  private async workers(): Promise<Evaluate[]> {
    const found: Evaluate[] = [];
    this.session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      this.attached.push(sessionId);
      if (workerInfo.url !== pathToFileURL(__filename).href) found.push(this.evaluatorOf(sessionId));
    });
    void this.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
    this.listing = this.post('NodeWorker.disable', {}).then(() => (this.listing = undefined));
    await finishesWithin(ANSWER_LIMIT_MS, this.listing);
    return found;
  }

  private evaluatorOf(sessionId: string): Evaluate {
    const gone = new Promise<void>((resolve) => {
      this.session.on('NodeWorker.detachedFromWorker', ({ params }) => params.sessionId === sessionId && resolve());
    });
    return (expression) => {
      const id = ++this.lastId;
      const answered = new Promise<void>((resolve) => {
        this.session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
          if (JSON.parse(params.message).id === id) resolve();
        });
      });
      const message = JSON.stringify({ id, method: 'Runtime.evaluate', params: { expression, silent: true } });
      void this.post('NodeWorker.sendMessageToWorker', { sessionId, message });
      return Promise.race([answered, gone]);
    };
  }
}
