import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import os from 'node:os';
import type { CapturedOutput } from '../../base/captured-output';
import { spawnFailure, type Environment } from '../../base/executable';

export interface Invocation {
  command: string[];
  cwd: string;
  env: Environment;
}

export interface RunningProgram {
  pid: number | undefined;
  /** The exit status as a shell gives it. Rejects with a StartError. */
  exited: Promise<number>;
  /** Whether Ctrl-C or SIGTERM has asked it to end. */
  wasStopped?(): boolean;
  /** Only where it goes through a pipe of ours. It is whole once the program has exited. */
  stdout?: CapturedOutput;
}

const RELAYED = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const;

export function exitStatusOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(spawnFailure(child.spawnfile, error)));
    child.on('exit', (code, signal) => resolve(code ?? 128 + (signal ? os.constants.signals[signal] : 0)));
  });
}

/**
 * Tells a signal sent to our whole process group, such as Ctrl-C, from one sent to us alone. Node does not say who
 * sent a signal, so an idle `cat` shares the group: if it still echoes afterwards, the group was not hit.
 */
class GroupWitness {
  private cat = GroupWitness.start();
  private isDisposed = false;

  private static start() {
    const cat = spawn('/bin/sh', ['-c', 'ulimit -c 0; exec cat'], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    });
    cat.stdin.on('error', () => {});
    const ended = new Promise<NodeJS.Signals | null>((resolve) => {
      cat.on('exit', (_, signal) => resolve(signal)).on('error', () => resolve(null));
    });
    return { process: cat, ended };
  }

  async wasHitBy(signal: NodeJS.Signals): Promise<boolean> {
    const { process: cat, ended } = this.cat;
    const echoed = new Promise<'echo'>((resolve) => cat.stdout.once('data', () => resolve('echo')));
    cat.stdin.write('\n');
    const answer = await Promise.race([echoed, ended]);
    if (answer !== 'echo' && this.cat.process === cat && !this.isDisposed) this.cat = GroupWitness.start();
    // It may have died of another signal that came just before.
    return answer === signal;
  }

  dispose(): void {
    this.isDisposed = true;
    this.cat.process.stdin.end();
  }
}

/** Runs a program on our own stdio and in our process group, so that the terminal treats it as if it ran alone. */
export function runInForeground(
  { command: [program = '', ...args], cwd, env }: Invocation,
  stdio: StdioOptions = 'inherit',
): RunningProgram {
  // Node opens stderr lazily and makes a pipe non-blocking as it does. Spawning afterwards undoes that for both of us.
  void process.stderr;
  let witness: GroupWitness | undefined;
  let wasStopped = false;
  // The handlers stay once the program has ended, so that a late signal cannot cut off the saving of its profile.
  for (const signal of RELAYED) {
    process.on(signal, async () => {
      wasStopped ||= signal === 'SIGINT' || signal === 'SIGTERM';
      if (witness && !(await witness.wasHitBy(signal))) child.kill(signal);
    });
  }
  const child = spawn(program, args, { cwd, env, stdio });
  witness = new GroupWitness();
  const exited = exitStatusOf(child).finally(() => {
    witness?.dispose();
    witness = undefined;
  });
  return { pid: child.pid, exited, wasStopped: () => wasStopped };
}
