import { Session } from 'node:inspector';

/**
 * A thread's connection to its own inspector. Unlike `--inspect` it opens no port and prints nothing. It answers
 * synchronously, which is needed while the process exits.
 */
export class OwnInspector {
  readonly session = new Session();

  constructor() {
    this.session.connect();
  }

  ask<T>(method: string, params?: object): T {
    let answer: [Error | null, unknown] | undefined;
    this.session.post(method, params, (error, result) => (answer = [error, result]));
    const [error, result] = answer ?? [new Error(`${method} gave no answer`)];
    if (error) throw error;
    return result as T;
  }
}
