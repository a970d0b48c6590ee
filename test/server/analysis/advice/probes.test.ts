// Needs gems.
import { expect, test } from 'vitest';
import { profileRuby } from '../../../support/profile-ruby';
import { MODELS } from './record-cases';

const QUERIES = `${MODELS}
work = lambda do
  Book.limit(200).each { |book| book.shelf }
  Shelf.all.each { |shelf| shelf.books.count }
  Shelf.includes(:books).each { |shelf| shelf.books.to_a }
end
2.times { work.call }
before = GC.stat(:total_allocated_objects)
Heapline.unit("queries") { work.call }
print GC.stat(:total_allocated_objects) - before
`;

test('noting 260 queries adds next to nothing to what Ruby itself counts', async () => {
  const { outcome, profile } = await profileRuby(QUERIES);
  expect(profile.events!.map(({ event }) => event)).toContainEqual(
    expect.objectContaining({ type: 'held', model: 'Shelf', association: 'books' }),
  );
  expect(profile.units).toMatchObject([{ name: 'queries', queries: 264 }]);
  expect(Math.abs(Number(outcome.stdout) - profile.units![0].maxObjects)).toBeLessThan(50);
});
