import path from 'node:path';
import type { RunParams } from '../../protocol/launch';
import { checkAttach } from '../launch/configuration';
import { checkPlatform, realFolder } from '../launch/recorded-run';
import type { Subject } from '../launch/subject';
import { attachToPort, attachToRun } from './attached-run';
import { findRun, listRuns, noRunError } from './running';

const DEFAULT_INSPECTOR_PORT = 9229;

/** Carries out an attach configuration. With no target, it takes this user's newest run. */
export async function attach({ configuration, folder }: RunParams): Promise<Subject> {
  checkPlatform();
  const { captureDir, port, runtime, retained, pathMappings = {} } = checkAttach(configuration);
  const mappings = Object.fromEntries(
    Object.entries(pathMappings).map(([there, here]) => [there, path.resolve(folder, here)]),
  );
  if (!captureDir && (port || runtime === 'node')) {
    return attachToPort(port ?? DEFAULT_INSPECTOR_PORT, realFolder(folder, 'root'), mappings, { retained });
  }
  const run = captureDir ? findRun(path.resolve(folder, captureDir)) : listRuns()[0];
  if (!run) throw noRunError();
  return attachToRun(run, mappings);
}
