import { expect, test } from 'vitest';
import { formatBytes, formatCount, formatShare } from '../../../server/base/text/numbers';

test('figures have three digits, and round into the next unit', () => {
  expect([0, 999, 1000, 46_240_000, 999_950].map(formatBytes)).toEqual(['0 B', '999 B', '1 kB', '46.2 MB', '1 MB']);
  expect([7, 9999, 10_000, 412_031, 999_950].map(formatCount)).toEqual(['7', '9,999', '10k', '412k', '1M']);
});

test('only nothing is 0%, and only the whole is 100%', () => {
  expect([0, 1e-5, 0.042, 0.89, 0.99999, 1, 23.5].map(formatShare)).toEqual([
    '0%',
    '<0.1%',
    '4.2%',
    '89%',
    '99.9%',
    '100%',
    '2,350%',
  ]);
});
