import { expect, it } from 'vitest';
import { ProfileBuilder } from '../../../../server/model/profile/builder';
import { foldLoading } from '../../../../server/model/profile/fold-loading';
import { NONE } from '../../../../server/model/profile/model';
import { framesOf, profileOf } from '../../../support/profiles';

it('joins the rows of loading, and leaves those of the work as they are', () => {
  const builder = new ProfileBuilder(['objects', 'ageMax']);
  const file = builder.file({ path: '/a.rb', kind: 'source' });
  const stackOf = (lines: number[]) =>
    lines.reduce((stack, line) => builder.stack(stack, builder.frame({ file, line, method: 'a', firstLine: 1 })), NONE);
  const [process, klass] = [builder.process({ pid: 1, title: 'a' }), builder.class('String')];
  const add = (phase: 'loading' | 'work', lines: number[], objects: number, ageMax: number) =>
    builder.add(
      process,
      stackOf(lines),
      klass,
      { objects, ageMax },
      builder.context({ phase, units: [], firstCalls: [] }),
    );
  add('loading', [1, 2], 10, 7);
  add('work', [1, 3], 1, 1);
  add('loading', [4], 20, 5);
  add('work', [5, 1], 2, 2);

  const folded = foldLoading(builder.build(profileOf('/', []).run));
  const { context, figures } = folded.rows;
  expect(
    [...context!].map((number, row) => [
      folded.contexts![number].phase,
      framesOf(folded, row).map(({ line }) => line),
      figures.objects![row],
      figures.ageMax![row],
    ]),
  ).toEqual([
    ['loading', [], 30, 7],
    ['work', [3, 1], 1, 1],
    ['work', [1, 5], 2, 2],
  ]);
  expect(folded.frames).toHaveLength(3);
});
