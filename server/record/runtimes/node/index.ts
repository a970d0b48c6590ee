import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { packagePath } from '../../../base/install-paths';
import { UserError } from '../../../base/user-error';
import type { Runtime } from '../runtime';
import { controlFile, FOLDER_VARIABLE, writeJson, type Control } from './capture';
import { CaptureRecording } from './capture-recording';
import { chosenIntervalBytes, metricFor } from './commands';

const folderIn = (captureDir: string) => path.join(captureDir, 'node');

export const nodeRuntime: Runtime = {
  id: 'node',

  async prepare({ env, root, options, captureDir }) {
    const metric = metricFor(options);
    const intervalBytes = chosenIntervalBytes(env);
    const folder = folderIn(captureDir);
    mkdirSync(folder);
    const control: Control = {
      serial: 0,
      metric,
      intervalBytes,
      paused: options.paused ?? false,
      resets: 0,
      collections: 0,
    };
    writeJson(controlFile(folder), control);

    const preload = `--require "${packagePath('dist', 'preload', 'node.cjs').replace(/["\\]/g, '\\$&')}"`;
    const NODE_OPTIONS = `${preload} ${env.NODE_OPTIONS ?? ''}`.trim();
    return Object.assign(new CaptureRecording(folder, root), {
      env: { ...env, NODE_OPTIONS, [FOLDER_VARIABLE]: folder },
    });
  },

  async attach(target, root, options = {}) {
    if (!/^\d+$/.test(target)) {
      const recording = new CaptureRecording(folderIn(target), root);
      await recording.read();
      return recording;
    }
    const port = Number(target);
    if (port < 1 || port > 65_535) throw new UserError(`${target} is not a port.`, 'Give a number from 1 to 65535.');
    const { InspectorRecording } = await import('./inspector-recording');
    return InspectorRecording.attach(port, root, metricFor(options), options.paused ?? false);
  },
};
