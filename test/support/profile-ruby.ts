import path from 'node:path';
import { expect } from 'vitest';
import { readProfile } from '../../server/model/profile/file';
import type { Figures } from '../../server/model/profile/metrics';
import type { Frame, Profile } from '../../server/model/profile/model';
import { query } from '../../server/model/query/query';
import { ProfileView } from '../../server/model/query/view';
import { heapline, type Outcome, type RunOptions } from './cli';
import { framesOf } from './profiles';
import { DEFAULT_RUBY, type Ruby } from './rubies';
import { scratch } from './scratch';

export interface ProfileOptions extends RunOptions {
  ruby?: Pick<Ruby, 'command' | 'env'>;
  /** For `heapline run`. */
  flags?: string[];
  /** Instead of `main.rb`. */
  args?: string[];
  files?: Record<string, string | Buffer>;
}

export class ProfiledRun {
  constructor(
    readonly dir: string,
    readonly outcome: Outcome,
    readonly profile: Profile,
  ) {}

  /** The codes of the warnings that make the profile incomplete. */
  get gaps(): string[] {
    return this.profile.warnings.filter(({ incomplete }) => incomplete).map(({ code }) => code);
  }

  get totals(): Figures {
    return new ProfileView(this.profile).totals;
  }

  /** The figures that charge `own` gives a class (`*` for all), in all or on one line. */
  figures(className: string, line?: number, file = 'main.rb'): Figures {
    const { classes, frames, files } = this.profile;
    const sum: Record<string, number> = { objects: 0, bytes: 0, retainedObjects: 0, retainedBytes: 0 };
    for (const row of query(new ProfileView(this.profile), { by: ['line', 'class'], charge: 'own' }).rows) {
      const frame = frames[row.frame];
      const isThere = !line || (frame?.line === line && files[frame.file]?.path === path.join(this.dir, file));
      if (!isThere || (className !== '*' && classes[row.class] !== className)) continue;
      for (const [metric, value] of Object.entries(row.figures)) sum[metric] = (sum[metric] ?? 0) + value;
    }
    return sum;
  }

  /** Each row of a class: its frames, innermost first, and its count. */
  stacks(className: string): { frames: Frame[]; objects: number }[] {
    const { rows, classes } = this.profile;
    return [...rows.class.keys()]
      .filter((row) => classes[rows.class[row]] === className)
      .map((row) => ({ frames: framesOf(this.profile, row), objects: rows.figures.objects![row] }));
  }
}

/**
 * Profiles `source` as main.rb with the built CLI, and checks its marks. A line that ends in
 * `#=> Point objects=100 retainedObjects=0..2` must have those figures for that class.
 */
export async function profileRuby(source: string, options: ProfileOptions = {}): Promise<ProfiledRun> {
  const { ruby = DEFAULT_RUBY, flags = [], args = ['main.rb'], files, env, ...rest } = options;
  const dir = scratch({ 'main.rb': source, ...files });
  const output = path.join(dir, 'run.heapline');
  const outcome = await heapline(['run', '-o', output, ...flags, '--', ...ruby.command, ...args], {
    cwd: dir,
    env: { ...ruby.env, ...env },
    ...rest,
  });
  expect(outcome.stderr).not.toMatch(/\[BUG\]|Sanitizer|runtime error:/);
  const profile = await readProfile(output).catch(() => expect.fail(`No profile:\n${outcome.stderr}`));
  const run = new ProfiledRun(dir, outcome, profile);

  source.split('\n').forEach((text, index) => {
    const [, className, fields] = /#=> (.+?) (\w+=.*)$/.exec(text) ?? [];
    for (const [, metric, low, high = low] of fields?.matchAll(/(\w+)=(\d+)(?:\.\.(\d+))?/g) ?? []) {
      const actual = run.figures(className, index + 1)[metric as keyof Figures];
      const place = `${metric} of ${text.trim()}\n${outcome.stderr}`;
      expect(actual, place).toBeGreaterThanOrEqual(Number(low));
      expect(actual, place).toBeLessThanOrEqual(Number(high));
    }
  });
  return run;
}
