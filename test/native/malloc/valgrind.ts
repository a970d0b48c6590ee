import path from 'node:path';
import { readProfile } from '../../../server/model/profile/file';
import { unchargedOf } from '../../../server/model/profile/malloc-section';
import { ProfileView } from '../../../server/model/query/view';
import { heapline, run } from '../../support/cli';

export const PROGRAMS = {
  nokogiri: path.resolve('test/fixtures/malloc/nokogiri_documents.rb'),
  zlib: path.resolve('test/fixtures/malloc/zlib_streams.rb'),
};

/** What a recorded Ruby compiles before counting starts. Outside a run these do nothing more. */
const BOOT_FILES = ['native/boot.rb', 'native/lib/heapline/api/entry_points.rb'].map((it) => `-r${path.resolve(it)}`);

/** What valgrind and Heapline count for one command of Ruby's. valgrind's figures include the start-up. */
export async function countBothWays(command: string[], output: string) {
  const flags = ['--tool=dhat', '--num-callers=1', '--dhat-out-file=/dev/null'];
  const [judged, profiled] = await Promise.all([
    run('valgrind', [...flags, command[0], ...BOOT_FILES, ...command.slice(1)]),
    heapline(['run', '--malloc', '-o', output, '--', ...command]),
  ]);
  for (const { status, stderr } of [judged, profiled]) if (status !== 0) throw new Error(stderr.slice(-2000));
  const [, bytes, calls] = /Total: +(\d+) bytes in (\d+) blocks/.exec(judged.stderr.replaceAll(',', ''))!.map(Number);
  const profile = await readProfile(output);
  const { mallocBytes, mallocCalls } = new ProfileView(profile).totals;
  const { startupBytes, startupCalls } = unchargedOf(profile)!;
  return {
    valgrind: { bytes, calls },
    totals: { bytes: mallocBytes!, calls: mallocCalls! },
    withStartup: { bytes: mallocBytes! + startupBytes, calls: mallocCalls! + startupCalls },
  };
}
