import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** With the pid, this tells a process from a later one that got its number. */
  started: string;
}

/** The system's processes, without zombies. */
export interface ProcessTable {
  list(): ProcessEntry[];
  /** Those that belong to the run with this capture folder, however far they have moved from its process tree. */
  ofRun(entries: ProcessEntry[], captureDir: string): ProcessEntry[];
}

export function readProc(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** Slim containers have no `ps`. */
export const PROC_TABLE: ProcessTable = {
  list: () =>
    readdirSync('/proc').flatMap((name) => {
      const stat = /^\d+$/.test(name) ? readProc(name, 'stat') : '';
      const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      const entry = {
        pid: Number(name),
        parent: Number(fields[1]),
        group: Number(fields[2]),
        started: fields[19] ?? '',
      };
      return stat === '' || fields[0] === 'Z' ? [] : [entry];
    }),

  // Setting `$0` overwrites the environment that /proc shows, hence the second place.
  ofRun(entries, captureDir) {
    const bytes = Buffer.from(captureDir).toString('latin1');
    const namesIt = (variable: string) => variable.startsWith('HEAPLINE_') && variable.includes(`=${bytes}`);
    return entries.filter(
      ({ pid }) => readProc(pid, 'environ').split('\0').some(namesIt) || readProc(pid, 'maps').includes(bytes),
    );
  },
};

/** `ps` gives a start to the second, and works it out from another clock. */
const START_SLACK_MS = 3000;

function ps(...args: string[]): string[] {
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC0' };
  return execFileSync('ps', args, { encoding: 'utf8', env, maxBuffer: 1 << 28 })
    .trim()
    .split('\n');
}

/** By pid, when each Ruby of a run made its capture. */
function captureTimes(captureDir: string): Map<number, number> {
  const times = new Map<number, number>();
  for (const name of existsSync(captureDir) ? readdirSync(captureDir) : []) {
    const pid = /^process-(\d+)-/.exec(name)?.[1];
    const stats = pid && statSync(path.join(captureDir, name), { throwIfNoEntry: false });
    if (stats) times.set(Number(pid), stats.birthtimeMs || stats.mtimeMs);
  }
  return times;
}

/** macOS has no /proc. */
export const PS_TABLE: ProcessTable = {
  list: () =>
    ps('-Ao', 'stat=,pid=,ppid=,pgid=,lstart=').flatMap((line) => {
      const [state = '', pid, parent, group, ...started] = line.trim().split(/\s+/);
      const entry = { pid: Number(pid), parent: Number(parent), group: Number(group), started: started.join(' ') };
      return state.startsWith('Z') ? [] : [entry];
    }),

  ofRun(entries, captureDir) {
    const withEnvironments = ps('axeww', '-o', 'pid=,command=');
    const marked = new Set(
      withEnvironments.filter((line) => line.includes(`=${captureDir}`)).map((line) => parseInt(line)),
    );
    // A Ruby that set `$0` is known by its capture. One that started after that was made has only inherited the number.
    const times = captureTimes(captureDir);
    const hasCapture = ({ pid, started }: ProcessEntry) =>
      Date.parse(`${started} UTC`) < (times.get(pid) ?? -Infinity) + START_SLACK_MS;
    return entries.filter((entry) => marked.has(entry.pid) || hasCapture(entry));
  },
};

export function systemProcessTable(): ProcessTable {
  return existsSync('/proc/self/stat') ? PROC_TABLE : PS_TABLE;
}

/** The processes of a run that still go on. */
export function pidsOfRun(captureDir: string): number[] {
  const table = systemProcessTable();
  return table.ofRun(table.list(), captureDir).map(({ pid }) => pid);
}
