// Which process a working folder belongs to, so that others can tell when it was killed and left the folder behind.
import { readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** It has the fields of FolderOwner in their order, one on each line. native/boot.rb reads it too. */
export const OWNER_FILE = 'owner';

/** What comes from /proc is empty on a system without it. */
export interface FolderOwner {
  pid: number;
  /** With the pid, this tells a process from a later one that got its number. */
  started: string;
  host: string;
  /** Differs each time that a kernel starts. */
  bootId: string;
  /** Differs for each container. */
  pidNamespace: string;
}

/** `unknown`: it is in another container or on another machine, where we cannot look. */
export type OwnerState = 'running' | 'gone' | 'unknown';

function orEmpty(read: () => string | undefined): string {
  try {
    return read() ?? '';
  } catch {
    return '';
  }
}

/** Empty for a process that has ended, even if its parent has not yet collected its status. */
function startOf(pid: number): string {
  const stat = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? '' : (fields[19] ?? '');
}

function thisProcess(): FolderOwner {
  return {
    pid: process.pid,
    started: startOf(process.pid),
    host: os.hostname(),
    bootId: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()),
    pidNamespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')),
  };
}

/** Marks the folder as this process's. */
export function claimFolder(folder: string): void {
  const { pid, started, host, bootId, pidNamespace } = thisProcess();
  const text = [pid, started, host, bootId, pidNamespace].join('\n');
  writeFileSync(path.join(folder, OWNER_FILE), `${text}\n`, { mode: 0o600 });
}

export function ownerOf(folder: string): FolderOwner | undefined {
  const text = orEmpty(() => readFileSync(path.join(folder, OWNER_FILE), 'utf8'));
  const [, pid, started = '', host = '', bootId = '', pidNamespace = ''] =
    /^([1-9]\d{0,8})\n(.*)\n(.*)\n(.*)\n(.*)\n/.exec(text) ?? [];
  return pid ? { pid: Number(pid), started, host, bootId, pidNamespace } : undefined;
}

/** An owner of which no more is known. */
export function ownerNamed(pid: number, host: string): FolderOwner {
  return { pid, host, started: '', bootId: '', pidNamespace: thisProcess().pidNamespace };
}

function hasPid(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export function stateOfOwner(owner: FolderOwner | undefined): OwnerState {
  if (!owner) return 'unknown';
  const { host, bootId, pidNamespace } = thisProcess();
  if (owner.bootId && bootId) {
    // This machine has been restarted since, unless the owner is on another.
    if (owner.bootId !== bootId) return owner.host === host ? 'gone' : 'unknown';
  } else if (owner.host !== host) return 'unknown';
  if (owner.pidNamespace !== pidNamespace) return 'unknown';
  return (owner.started ? startOf(owner.pid) === owner.started : hasPid(owner.pid)) ? 'running' : 'gone';
}
