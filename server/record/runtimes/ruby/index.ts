import path from 'node:path';
import { packagePath } from '../../../base/install-paths';
import type { RunInfo } from '../../../model/profile/model';
import type { Runtime } from '../runtime';
import { installBootFile } from './boot-file';
import { BuildService } from './build/build-service';
import { buildsFolder, readSources } from './build/sources';
import { ControlFile } from './capture/control-file';
import { preparePreload } from './malloc-preload';
import { RubyRecording } from './recording';

const RUN = {
  runtime: 'ruby',
  producer: 'heapline',
  precision: 'exact',
  granularity: 'line',
} satisfies Partial<RunInfo>;

/** Ours comes first, so that its at_exit block runs last. That of a run around this one is dropped. */
function rubyOptions(bootFile: string, usersOptions = ''): string {
  return `-r${bootFile} ${usersOptions.replace(/-r\S+\/heapline-boot-\w+\.rb\s*/g, '')}`.trim();
}

export const rubyRuntime: Runtime = {
  id: 'ruby',

  async prepare(request) {
    const { captureDir, command, cwd, root, env, options } = request;
    const sources = readSources(packagePath('native', 'ext', 'heapline'));
    const buildsDir = buildsFolder('tracker', sources, [env.HEAPLINE_CFLAGS, env.HEAPLINE_LDFLAGS]);
    const bootFile = installBootFile();
    const preload = options.malloc ? await preparePreload(request, path.dirname(bootFile)) : undefined;
    new ControlFile(captureDir).create({ ...options, malloc: preload?.env !== undefined });

    const builds = new BuildService(request, sources, buildsDir);
    if (preload?.warning) builds.warnings.push(preload.warning);
    const recording = new RubyRecording(captureDir, { ...RUN, command, cwd, root }, true, builds.warnings);
    return {
      env: {
        ...env,
        ...preload?.env,
        RUBYOPT: rubyOptions(bootFile, env.RUBYOPT),
        // `require "heapline"` then works without the gem.
        RUBYLIB: [env.RUBYLIB, packagePath('native', 'lib')].filter(Boolean).join(':'),
        HEAPLINE_CAPTURE_DIR: captureDir,
        HEAPLINE_BUILDS_DIR: buildsDir,
        HEAPLINE_LIB_DIR: packagePath('native', 'lib'),
        // A Spring server that is already running would do the work, untracked.
        DISABLE_SPRING: '1',
      },
      read: (how) => recording.read(how),
      send: (name) => recording.send(name),
      finish: () => recording.finish(),
      dispose: () => builds.stop(),
    };
  },

  async attach(captureDir, root) {
    new ControlFile(captureDir).read();
    return new RubyRecording(captureDir, { ...RUN, command: [], root }, false, []);
  },
};
