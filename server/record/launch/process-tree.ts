import { setTimeout as delay } from 'node:timers/promises';
import { readProc, systemProcessTable, type ProcessEntry } from './process-table';

const GRACE_MS = 5000;
const POLL_MS = 100;

/** Whether one of this user's processes has the pid, and is no zombie. */
export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !/\) Z [^)]*$/.test(readProc(pid, 'stat'));
  } catch {
    return false;
  }
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // It has ended since it was listed.
  }
}

/** A launched program with everything that it started. */
export class ProcessTree {
  private readonly known = new Map<number, string>();
  private isForced = false;

  /** The capture folder is how daemons are found. */
  constructor(
    private readonly rootPid: number,
    private readonly captureDir: string,
    private readonly table = systemProcessTable(),
  ) {}

  /** Asks every process to end, and kills those that have not after five seconds or at a second call. */
  async end(): Promise<void> {
    this.isForced = this.known.size > 0;
    const deadline = Date.now() + GRACE_MS;
    let members = this.members(true);
    for (const pid of members) signal(pid, 'SIGTERM');
    while (members.length > 0 && Date.now() < deadline + GRACE_MS) {
      if (this.isForced || Date.now() >= deadline) for (const pid of members) signal(pid, 'SIGKILL');
      await delay(POLL_MS);
      members = this.members(false);
    }
  }

  private members(findDaemons: boolean): number[] {
    const all = this.table.list().filter(({ pid }) => pid !== process.pid);
    const daemons = findDaemons ? this.table.ofRun(all, this.captureDir) : [];
    const isSeed = ({ pid, group, started }: ProcessEntry) =>
      this.known.get(pid) === started || group === this.rootPid || (pid === this.rootPid && !this.known.has(pid));
    const members = new Set([...all.filter(isSeed), ...daemons]);
    for (const member of members) {
      this.known.set(member.pid, member.started);
      for (const entry of all) if (entry.parent === member.pid) members.add(entry);
    }
    return [...members].map(({ pid }) => pid);
  }
}
