// Every library that Heapline knows. To add one, describe it in a file of its own and list it here.
import { concurrentRuby } from './concurrent-ruby';
import { falcon } from './falcon';
import type { FrameTest, Framework } from './framework';
import { grape } from './grape';
import { graphql } from './graphql';
import { minitest } from './minitest';
import { nokogiri } from './nokogiri';
import { puma } from './puma';
import { rack } from './rack';
import { rails } from './rails';
import { rake } from './rake';
import { resque } from './resque';
import { rspec } from './rspec';
import { ruby } from './ruby';
import { sidekiq } from './sidekiq';
import { sinatra } from './sinatra';

const FRAMEWORKS: Framework[] = [
  ...[ruby, concurrentRuby, rack, puma, falcon, rails, sinatra, grape, graphql],
  ...[sidekiq, resque, minitest, rspec, rake, nokogiri],
];

type Item<Part> = Part extends readonly (infer Element)[] ? Element : Part;

/** One part of what is known, over all frameworks. */
export function known<Part extends keyof Framework>(part: Part): Item<NonNullable<Framework[Part]>>[] {
  return FRAMEWORKS.flatMap((framework): unknown => framework[part] ?? []) as Item<NonNullable<Framework[Part]>>[];
}

export function matchesFrame({ method, path }: FrameTest, label: string, file: string): boolean {
  return !!(method?.test(label) || path?.test(file));
}
