import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { stdioFor, type OpenFiles } from '../../../../server/record/launch/inherited-descriptors';
import { PS_TABLE } from '../../../../server/record/launch/process-table';
import { isAlive, ProcessTree } from '../../../../server/record/launch/process-tree';
import { installAdvice } from '../../../../server/record/runtimes/ruby/build/install-advice';
import { scratch } from '../../../support/scratch';
import { eventually, heaplineInBackground } from './background';

it('finds daemons with `ps` alone, as on macOS, and spares a process that only has the number of one', async () => {
  const cwd = scratch({
    'app.rb': `$stdout.sync = true
      fork { Process.daemon(true, true); $0 = "renamed" * 500; puts "pid #{$$}"; sleep }
      Process.wait(fork { Process.setsid; puts "pid #{spawn("sleep", "1000")}" })
      puts "main #{$$}"
      sleep`,
  });
  const { output } = heaplineInBackground(['run', '--capture-dir', 'runs', '--', 'ruby', 'app.rb'], { cwd });
  const pids = (kind: string) =>
    [...output.stdout.matchAll(new RegExp(`${kind} (\\d+)\n`, 'g'))].map(([, pid]) => Number(pid));
  onTestFinished(() =>
    pids('pid')
      .filter(isAlive)
      .forEach((pid) => process.kill(pid, 'SIGKILL')),
  );
  await eventually(() => pids('(?:pid|main)')).toHaveLength(3);
  const captureDir = path.join(cwd, 'runs', readdirSync(path.join(cwd, 'runs'))[0]);

  const stranger = spawn('sleep', ['1000']);
  onTestFinished(() => void stranger.kill());
  await once(stranger, 'spawn');
  const entry = PS_TABLE.list().find(({ pid }) => pid === stranger.pid)!;
  const elsewhere = scratch();
  mkdirSync(path.join(elsewhere, `process-${stranger.pid}-abcdef`));
  const inAMinute = new Date(Date.now() + 60_000).toUTCString().replace(' GMT', '');
  expect(PS_TABLE.ofRun([entry, { ...entry, started: inAMinute }], elsewhere)).toEqual([entry]);

  await new ProcessTree(pids('main')[0], captureDir, PS_TABLE).end();
  expect(pids('(?:pid|main)').filter(isAlive)).toEqual([]);
  expect(isAlive(stranger.pid!)).toBe(true);
});

it("tells given descriptors from Node's own by what macOS says of them", () => {
  const file = (type: number, dev: number, ino: number) => ({ mode: BigInt(type), dev: BigInt(dev), ino: BigInt(ino) });
  const pipe = (ino: number) => file(constants.S_IFIFO, 0, ino);
  const eventQueue = pipe(0);
  const files: OpenFiles = Array.from({ length: 64 }, (_, at) => (at < 18 ? pipe(100 + at) : undefined));
  Object.assign(files, {
    3: file(constants.S_IFREG, 7, 1),
    4: eventQueue,
    5: pipe(101),
    6: file(constants.S_IFIFO, 7, 2),
    7: file(constants.S_IFSOCK, 0, 3),
    30: eventQueue,
    63: pipe(4),
  });
  const stdio = stdioFor(files, 'darwin');
  expect([...stdio.keys()].filter((at) => stdio[at] === 'inherit')).toEqual([0, 1, 2, 3, 5, 6, 7, 63]);
});

it.each([
  ['NAME="Alpine Linux"\nID=alpine', 'with `apk add build-base`.', 'with `apk add ruby-dev`.'],
  ['ID=ubuntu\nID_LIKE=debian', 'with `sudo apt install build-essential`.', 'with `sudo apt install ruby-dev`.'],
  ['ID="rocky"\nID_LIKE="rhel centos fedora"', 'with `sudo dnf install gcc make`.', 'ruby-devel`.'],
  ['ID=nixos', '`apk add build-base` on Alpine.', '`sudo apt install ruby-dev` on Debian'],
])('gives the install command for %j', (release, compiler, headers) => {
  expect(installAdvice('compiler', release)).toContain(compiler);
  expect(installAdvice('headers', release)).toContain(headers);
});
