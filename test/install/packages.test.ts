import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { freshUser, isRoot } from './fresh-user';

const README = readFileSync('README.md', 'utf8');
const readmeLine = (start: string) => README.split('\n').find((line) => line.startsWith(start)) ?? expect.fail(start);

it(
  'installs by the README from a fresh clone and from git, and runs from a read-only path with a space, not as root',
  { timeout: 900_000 },
  async ({ skip }) => {
    skip(isRoot && realpathSync(process.execPath).startsWith('/root/'), 'SKIPPED: no other user can run this Node.js');
    const { home, origin, shell } = freshUser();
    const [packed, fetched] = [`${home}/my tools`, `${home}/fetched`];
    const succeeds = async (script: string, prefix = packed) => {
      const outcome = await shell(script, prefix);
      expect(outcome.status, `${script}\n${outcome.stderr}`).toBe(0);
      return outcome;
    };

    await Promise.all([
      succeeds(`git clone -q origin clone; cd clone; ${readmeLine('npm install --global "./')}`),
      succeeds(`npm install --global git+file://${origin}`, fetched),
    ]);
    execFileSync('chmod', ['-R', 'a-w', packed]);
    onTestFinished(() => void execFileSync('chmod', ['-R', 'u+w', packed]));

    for (const prefix of [packed, fetched]) {
      const inShop = async (line: string) => (await succeeds(`cd origin/examples/shop; ${line}`, prefix)).stdout;
      expect(await inShop('command -v heapline')).toBe(`${prefix}/bin/heapline\n`);
      expect(await inShop('heapline run --malloc -- ruby main.rb')).toContain('Rendered 200 pages');
      const report = JSON.parse(await inShop('heapline report profile.heapline --format json'));
      expect(report.complete).toBe(true);
      expect(report.rows[0]).toMatchObject({ file: 'app/storefront.rb', line: 10, mallocBytes: expect.any(Number) });
      expect(await inShop(readmeLine('heapline annotate'))).toContain('app/storefront.rb');
      // Advice needs the Prism parser, which is a file beside the bundle.
      expect(await inShop('heapline advise profile.heapline')).toContain('app/storefront.rb:10');
    }

    const hasVsCode = (await shell('command -v code', packed)).status === 0;
    skip(hasVsCode, 'SKIPPED in part: both installs passed, but `npm start` would open VS Code');
    const { stdout, stderr } = await succeeds(`cd clone; ${readmeLine('npm start')}`);
    expect(`${stdout}${stderr}`.match(/^Total/gm)).toHaveLength(1);
  },
);
