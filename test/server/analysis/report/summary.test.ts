import { expect, test } from 'vitest';
import { renderSummary } from '../../../../server/analysis/report/summary';
import { profileOf } from '../../../support/profiles';

test.each([
  [{}, {}, ' Profile with malloc to see it.'],
  [{ mallocBytes: 90_000, mallocCalls: 900 }, { malloc: true }, ' See the malloc figures.'],
  [{}, { malloc: true }, ''],
])('only a run that did not ask for malloc is advised to: %j, %j', (figures, options, advice) => {
  const rows = [{ at: 'app.rb:1', class: 'Converter', objects: 900, bytes: 36_000, ...figures }];
  const profile = { ...profileOf('/app', rows, { options }), sections: { slotSized: ['Converter'] } };
  expect(renderSummary(profile, { color: false })).toContain(`heap slot, and hold more.${advice}\n`);
});
