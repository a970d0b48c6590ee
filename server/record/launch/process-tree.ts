import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** With the pid, this tells a process from a later one that got its number. */
  started: string;
}

const GRACE_MS = 5000;
const POLL_MS = 100;

/** Slim containers have no `ps`, and macOS has no /proc. Zombies are left out. */
function listProcesses(): ProcessEntry[] {
  if (!existsSync('/proc/self/stat')) {
    const lines = execFileSync('ps', ['-Ao', 'stat=,pid=,ppid=,pgid=,lstart='], { encoding: 'utf8' }).trim();
    return lines.split('\n').flatMap((line) => {
      const [state = '', pid, parent, group, ...started] = line.trim().split(/\s+/);
      const entry = { pid: Number(pid), parent: Number(parent), group: Number(group), started: started.join(' ') };
      return state.startsWith('Z') ? [] : [entry];
    });
  }
  return readdirSync('/proc').flatMap((name) => {
    const stat = /^\d+$/.test(name) ? readProc(name, 'stat') : '';
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const entry = { pid: Number(name), parent: Number(fields[1]), group: Number(fields[2]), started: fields[19] ?? '' };
    return stat === '' || fields[0] === 'Z' ? [] : [entry];
  });
}

function readProc(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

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

  /** `marker` is a text that only this run's processes hold, in their environment or mapped files. It finds daemons. */
  constructor(
    private readonly rootPid: number,
    private readonly marker: string,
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
    const all = listProcesses().filter(({ pid }) => pid !== process.pid);
    const isSeed = ({ pid, group, started }: ProcessEntry) =>
      this.known.get(pid) === started ||
      group === this.rootPid ||
      (pid === this.rootPid && !this.known.has(pid)) ||
      (findDaemons && this.isMarked(pid));
    const members = new Set(all.filter(isSeed));
    for (const member of members) {
      this.known.set(member.pid, member.started);
      for (const entry of all) if (entry.parent === member.pid) members.add(entry);
    }
    return [...members].map(({ pid }) => pid);
  }

  /** Setting `$0` overwrites the environment that /proc shows, hence the second place. */
  private isMarked(pid: number): boolean {
    return ['environ', 'maps'].some((file) => readProc(pid, file).includes(this.marker));
  }
}
