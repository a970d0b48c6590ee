import { expect, test } from 'vitest';
import { Rest } from '../../../../server/record/live/rest';

test('a call that ends cuts a rest short, until steady traffic has used that up', async () => {
  let calls = 0;
  const stopping = new AbortController();
  const rest = new Rest(() => ++calls);
  expect(await rest.take(100_000, stopping.signal)).toBe(true);

  const [asked, second] = [calls, rest.take(100_000, stopping.signal)];
  setTimeout(() => stopping.abort(), 350);
  expect(await second).toBe(false);
  expect(calls).toBe(asked);
});
