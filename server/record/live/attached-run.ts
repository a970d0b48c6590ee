import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../base/user-error';
import { readProfile } from '../../model/profile/file';
import type { Profile } from '../../model/profile/model';
import { Fingerprinter } from '../../model/source/fingerprint';
import { pathMapper, withLocalPaths } from '../../model/source/relocate';
import { loadRuntime } from '../launch/choose-runtime';
import type { Subject } from '../launch/subject';
import { endedCalls } from '../runtimes/ruby/capture/ended-calls';
import type { ReadOptions, RecordingOptions } from '../runtimes/runtime';
import { isGoingOn, type FoundRun } from './running';

const POLL_MS = 250;

const CUT_SHORT = {
  code: 'watched-in-part',
  message: 'These figures are from before the program ended, so the retained ones include garbage.',
  incomplete: true,
};

function followUntil(hasEnded: () => boolean): Pick<Subject, 'ended' | 'stop'> {
  let isStopped = false;
  const poll = async () => {
    while (!isStopped && !hasEnded()) await delay(POLL_MS);
  };
  return { ended: poll(), stop: () => void (isStopped = true) };
}

/** Watches a `heapline run`. That command still owns the capture, and saves the final profile. */
export async function attachToRun(run: FoundRun, mappings: Record<string, string> = {}): Promise<Subject> {
  const { runtime, root, command, cwd, startedAt, options, output } = run.manifest;
  const recording = await (await loadRuntime(runtime)).attach(run.captureDir, root);
  const toLocal = pathMapper(mappings);
  const prints = new Fingerprinter(Date.parse(startedAt));
  let latest: Profile | undefined;

  const read = async (how?: ReadOptions) => {
    let profile: Profile | undefined;
    try {
      profile = await recording.read(how);
    } catch (error) {
      if (isGoingOn(run)) throw error;
    }
    // A read that met the folder's removal may have seen half of it.
    if (profile && isGoingOn(run)) {
      const durationMs = Math.max(Date.now() - Date.parse(startedAt), 0);
      const described = { ...profile, run: { ...profile.run, root, command, cwd, startedAt, durationMs, options } };
      latest = prints.apply(withLocalPaths(described, toLocal), { hasEveryLoad: false });
    }
    if (!latest) throw new UserError('The program ended before it could be read.', `Open its profile, ${output}.`);
    return latest;
  };
  return {
    label: command.join(' '),
    read,
    send: (order) => recording.send(order),
    endedCalls: () => endedCalls(run.captureDir),
    startsPaused: options.paused === true,
    ...followUntil(() => !isGoingOn(run)),
    async finish() {
      const saved = isGoingOn(run) ? undefined : await readProfile(toLocal(output)).catch(() => undefined);
      if (saved?.run.startedAt === startedAt) return withLocalPaths(saved, toLocal);
      const profile = await read();
      return { ...profile, warnings: [...profile.warnings, CUT_SHORT] };
    },
    dispose: () => recording.dispose(),
  };
}

/** Watches a Node.js process through its inspector, on loopback. */
export async function attachToPort(
  port: number,
  root: string,
  mappings: Record<string, string>,
  options: RecordingOptions,
): Promise<Subject> {
  const recording = await (await loadRuntime('node')).attach(String(port), root, options);
  const toLocal = pathMapper(mappings);
  const prints = new Fingerprinter();
  const describe = (profile: Profile) => prints.apply(withLocalPaths(profile, toLocal), { hasEveryLoad: false });
  let hasEnded = false;
  return {
    label: `Node.js on port ${port}`,
    read: () =>
      recording.read().then(describe, (error) => {
        hasEnded = true;
        throw error;
      }),
    send: (order) => recording.send(order),
    startsPaused: false,
    ...followUntil(() => hasEnded),
    finish: () => recording.finish().then(describe),
    dispose: () => recording.dispose(),
  };
}
