import path from 'node:path';
import { ownerOf, stateOfOwner } from '../../../base/folder-owner';
import { packagePath } from '../../../base/install-paths';
import type { PreparedRecording, RecordingRequest, Runtime } from '../runtime';
import { installBootFile, keepBootFile } from './boot-file';
import { BuildService } from './build/build-service';
import { buildsFolder } from './build/builds-folder';
import { savedWarnings } from './build/saved-warnings';
import { ControlFile } from './capture/control-file';
import { parseContainerCommand, type ContainerCommand } from './gem-run/container/parse';
import { recordingInContainer } from './gem-run/container-command';
import { FarSideRecording } from './gem-run/far-side';
import { preparePreload } from './malloc-preload';
import { RubyRecording } from './recording';
import { RUBY_RUN } from './run-info';

/** Ours comes first, so that its at_exit block runs last. That of a run around this one is dropped. */
function rubyOptions(bootFile: string, usersOptions = ''): string {
  return `-r${bootFile} ${usersOptions.replace(/-r\S+\/heapline-boot-\w+\.rb\s*/g, '')}`.trim();
}

/** The environment stays as it is: a compose file may pass RUBYOPT on, and the container has none of our files. */
async function prepareContainer(request: RecordingRequest, container: ContainerCommand): Promise<PreparedRecording> {
  const { captureDir, command, cwd, root, env } = request;
  new ControlFile(captureDir).create({});
  const near = new RubyRecording(captureDir, { ...RUBY_RUN, command, cwd, root }, true, () => []);
  const words = await recordingInContainer(container, request);
  return Object.assign(new FarSideRecording(request, near), { env, command: words });
}

export const rubyRuntime: Runtime = {
  id: 'ruby',

  async prepare(request) {
    const { captureDir, command, cwd, root, env, options } = request;
    const container = parseContainerCommand(command, cwd, env);
    if (container) return prepareContainer(request, container);
    const buildsDir = await buildsFolder('tracker', [env.HEAPLINE_CFLAGS, env.HEAPLINE_LDFLAGS]);
    const bootFile = installBootFile();
    const preload = options.malloc ? await preparePreload(request, path.dirname(bootFile)) : undefined;
    new ControlFile(captureDir).create({ ...options, malloc: preload?.env !== undefined });

    const builds = new BuildService(request, buildsDir);
    if (preload?.warning) builds.warn(preload.warning);
    const near = new RubyRecording(captureDir, { ...RUBY_RUN, command, cwd, root }, true, () => builds.warnings);
    const recording = new FarSideRecording(request, near);
    const stopKeeping = keepBootFile(bootFile);
    return {
      env: {
        ...env,
        ...preload?.env,
        RUBYOPT: rubyOptions(bootFile, env.RUBYOPT),
        // `require "heapline"` then works without the gem.
        RUBYLIB: [env.RUBYLIB, packagePath('native', 'lib')].filter(Boolean).join(':'),
        HEAPLINE_CAPTURE_DIR: captureDir,
        HEAPLINE_BUILDS_DIR: buildsDir,
        HEAPLINE_ROOT: root,
        HEAPLINE_LIB_DIR: packagePath('native', 'lib'),
        // A Spring server that is already running would do the work, untracked.
        DISABLE_SPRING: '1',
      },
      read: (how) => recording.read(how),
      send: (name) => recording.send(name),
      finish: () => recording.finish(),
      keepUp: () => near.keepUp(),
      dispose() {
        stopKeeping();
        return builds.stop();
      },
    };
  },

  async attach(captureDir, root) {
    new ControlFile(captureDir).read();
    const sharesPids = stateOfOwner(ownerOf(captureDir)) !== 'unknown';
    return new RubyRecording(captureDir, { ...RUBY_RUN, command: [], root }, sharesPids, () =>
      savedWarnings(captureDir),
    );
  },
};
