import type { Profile } from './model';

/** A process that calls `exec`, as `bundle exec` does, is recorded once for each program and is still one process. */
export function processCount({ processes }: Pick<Profile, 'processes'>): number {
  return new Set(processes.map(({ host, pid }) => `${host} ${pid}`)).size;
}
