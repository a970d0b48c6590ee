// A limit on file size fails writes as a full disk does, and needs no privilege. Only the launcher runs under it.
import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readProfile } from '../../../../server/model/profile/file';
import { CLI, heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { reportRows } from '../../../support/units';

const FILES = {
  'gems/maze-1.0/lib/maze.rb': `class Leaf; end
    def walk(depth, random)
      return Leaf.new if depth == 0
      case random.rand(8)
${Array.from({ length: 8 }, (_, way) => `      when ${way} then walk(depth - 1, random)`).join('\n')}
      end
    end`,
  'app.rb': `require_relative "gems/maze-1.0/lib/maze"
    random = Random.new(1)
    Heapline.unit("job") { 9000.times { walk(30, random) } }
    Integer(ARGV[0]).times { Object.const_set("C#{random.bytes(20).unpack1("H*")}", Class.new).new }
    exit 3`,
};

async function runWithLittleSpace(classes: number) {
  const [cwd, TMPDIR] = [scratch(FILES), scratch()];
  // The launcher may have to build the tracker, and the limit is not meant for that.
  await heapline(['run', '-o', 'first.heapline', 'ruby', '-e', '1'], { cwd });
  const program = ['sh', '-c', 'ulimit -S -f "$(ulimit -H -f)"; exec ruby app.rb "$0"', `${classes}`];
  const limited = ['-c', 'ulimit -S -f 64; exec "$@"', 'sh', process.execPath, CLI, 'run', '--', ...program];
  return { cwd, TMPDIR, ...(await run('sh', limited, { cwd, env: { TMPDIR } })) };
}

const leavesIn = (profile: string) => reportRows(profile, '--by', 'unit,line', '--where', 'class=Leaf');
const LEAVES = [{ unit: 'job', file: 'app.rb', line: 3, objects: 9000 }];

test('a profile that does not fit is saved with less detail, and leaves nothing else behind', async () => {
  const { cwd, TMPDIR, status, stderr } = await runWithLittleSpace(0);
  expect([status, readdirSync(TMPDIR).filter((name) => /-(run|saved)-/.test(name))]).toEqual([3, []]);
  expect(stderr).toMatch(/saved with less detail as \S*profile\.heapline\./);
  expect(await leavesIn(`${cwd}/profile.heapline`)).toMatchObject(LEAVES);
});

test('a run that cannot be saved at all keeps its capture, which opens as the profile would', async () => {
  const { cwd, status, stderr } = await runWithLittleSpace(5000);
  expect([status, existsSync(`${cwd}/profile.heapline`)]).toEqual([3, false]);
  const capture = /every command opens it: heapline report (\S+)/.exec(stderr)![1];
  expect(await leavesIn(capture)).toMatchObject(LEAVES);
  await heapline(['merge', capture, '-o', 'saved.heapline'], { cwd });
  const { run: saved, warnings } = await readProfile(`${cwd}/saved.heapline`);
  expect([saved.exitStatus, warnings.filter(({ incomplete }) => incomplete)]).toEqual([3, []]);
});
