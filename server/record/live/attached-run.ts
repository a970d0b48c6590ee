import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../base/user-error';
import { readProfile } from '../../model/profile/file';
import type { Profile } from '../../model/profile/model';
import { Fingerprinter } from '../../model/source/fingerprint';
import { pathMapper, withLocalPaths } from '../../model/source/relocate';
import { loadRuntime } from '../launch/choose-runtime';
import { figuresBeforeRemoval } from '../launch/removed-capture';
import type { Subject } from '../launch/subject';
import type { ReadOptions, RecordingOptions } from '../runtimes/runtime';
import { CaptureView } from './capture-view';
import type { FoundRun } from './running';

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

/** Watches a `heapline run`. Unless it is killed, that command still owns the capture, and saves the final profile. */
export async function attachToRun(run: FoundRun, mappings: Record<string, string> = {}): Promise<Subject> {
  const { command, startedAt, options, output } = run.manifest;
  const toLocal = pathMapper(mappings);
  const view = await CaptureView.of(run, toLocal);
  let latest: Profile | undefined;

  const read = async (how?: ReadOptions) => {
    try {
      const profile = await view.read(how);
      // A read that met the folder's removal may have seen half of it.
      if (run.hasCapture()) latest = profile;
    } catch (error) {
      if (run.hasCapture()) throw error;
    }
    if (!latest) throw new UserError('The program ended before it could be read.', `Open its profile, ${output}.`);
    return latest;
  };
  return {
    label: command.join(' '),
    read,
    async send(order) {
      try {
        if (run.isGoingOn()) return await view.recording.send(order);
      } catch (error) {
        if (run.hasCapture()) throw error;
      }
      if (order !== 'measure') throw new UserError('The program is no longer being recorded.', 'Start it again.');
    },
    captureDir: run.captureDir,
    startsPaused: options.paused === true,
    ...followUntil(() => !run.isGoingOn()),
    async finish() {
      if (!run.isGoingOn()) {
        const saved = await readProfile(toLocal(output)).catch(() => undefined);
        if (saved?.run.startedAt === startedAt) return withLocalPaths(saved, toLocal);
        if (run.hasCapture()) return view.readWhole();
        if (run.hasProgram()) return figuresBeforeRemoval(latest, run.captureDir);
      }
      const profile = await read();
      return { ...profile, warnings: [...profile.warnings, CUT_SHORT] };
    },
    dispose: () => view.recording.dispose(),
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
  const fingerprinter = new Fingerprinter();
  const describe = (profile: Profile) => fingerprinter.apply(withLocalPaths(profile, toLocal), { hasEveryLoad: false });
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
