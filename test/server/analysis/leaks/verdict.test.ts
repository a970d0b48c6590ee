import { expect, test } from 'vitest';
import { LeakDetector } from '../../../../server/analysis/leaks/leak-detector';
import { LiveCounts } from '../../../../server/analysis/leaks/live-counts';
import { verdictLines } from '../../../../server/analysis/leaks/verdict';
import { ProfileBuilder } from '../../../../server/model/profile/builder';
import { NONE } from '../../../../server/model/profile/model';
import { ProfileView } from '../../../../server/model/query/view';
import { lineHashes } from '../../../../server/model/source/line-hash';

const rule = { threshold: 1000, increases: 10 };

/** One line, which keeps so many strings of 2 MB. */
function countsAt(sample: number, strings: number, line = 5): LiveCounts {
  const builder = new ProfileBuilder(['objects', 'retainedObjects', 'retainedBytes']);
  const hashes = lineHashes(`${'\n'.repeat(line - 1)}PAGES << page`);
  const file = builder.file({ path: '/app/app.rb', kind: 'source', lineHashes: hashes });
  const stack = builder.stack(NONE, builder.frame({ file, line, method: '<main>', firstLine: 0 }));
  const figures = { objects: 1000 * sample, retainedObjects: strings, retainedBytes: 2_000_000 * strings };
  builder.add(builder.process({ pid: 1, title: 'app' }), stack, builder.class('String'), figures);
  const run = { runtime: 'ruby', producer: 'heapline', precision: 'exact', granularity: 'line' } as const;
  return new LiveCounts(new ProfileView(builder.build({ ...run, root: '/app', command: [] })));
}

function verdictAfter(samples: number, kept: (sample: number) => number, atEnd = kept(samples)): string[] {
  const detector = new LeakDetector(rule);
  for (let sample = 1; sample <= samples; sample++) {
    const counts = countsAt(sample, kept(sample));
    detector.observe(counts, sample * 1000, detector.wantsCollection(counts) ? counts : undefined);
  }
  const unfinished = detector.unfinished(countsAt(samples, atEnd));
  return verdictLines({ rule, samples, leaks: detector.leaks, unfinished, stopped: [...detector.stopped.values()] });
}

const CLEAN = ['No leak found in 30 samples: no line kept 10 increases of 1,000 live objects or 1 MB.'];

test('a leak is named with its gain and its rate', () => {
  expect(verdictAfter(11, (sample) => sample)).toEqual([
    'Found 1 possible leak:',
    '  app.rb:5: Possible leak: live bytes from this line grew by 20 MB, about 2 MB a second (String).',
  ]);
});

test('growth that ended, or that was garbage, leaves a clean verdict', () => {
  expect(verdictAfter(30, (sample) => Math.min(sample, 8))).toEqual(CLEAN);
  expect(verdictAfter(30, (sample) => Math.max(sample - 25, 1), 1)).toEqual(CLEAN);
});

test('growth that was cut short by the end is not passed as clean', () => {
  expect(verdictAfter(30, (sample) => Math.ceil(sample / 5))).toEqual([
    'No leak found yet in 30 samples. Watch for longer.',
    '  app.rb:5: Still growing at the end, by 10 MB in 5 increases.',
  ]);
  expect(verdictAfter(6, (sample) => sample)).toEqual([
    expect.stringContaining('too little time to find one: 6 samples of the 11 that it takes'),
    '  app.rb:5: Still growing at the end, by 10 MB in 5 increases.',
  ]);
});

test('a reload that moves the line loses neither the growth so far nor the leak', () => {
  const detector = new LeakDetector(rule);
  const linesAfter = (sample: number, line: number) => {
    const counts = countsAt(sample, sample, line);
    detector.observe(counts, sample * 1000, detector.wantsCollection(counts) ? counts : undefined);
    return detector.leaks.map(({ place }) => place.line);
  };
  for (let sample = 1; sample <= 10; sample++) expect(linesAfter(sample, sample < 6 ? 5 : 7)).toEqual([]);
  expect([linesAfter(11, 7), linesAfter(12, 9)]).toEqual([[7], [9]]);
});

test('samples are urgent only while a line climbs to new heights and is not yet a leak', () => {
  const alerts = (kept: (sample: number) => number) => {
    const detector = new LeakDetector(rule);
    return Array.from({ length: 30 }, (_, at) => {
      const counts = countsAt(at + 1, kept(at + 1));
      detector.observe(counts, at * 1000, detector.wantsCollection(counts) ? counts : undefined);
      return detector.isAlert;
    }).lastIndexOf(true);
  };
  expect([alerts((sample) => sample), alerts((sample) => 1 + (sample % 4))]).toEqual([11, 4]);
});

test('a leak that has stopped is still named, unless its objects are gone', () => {
  expect(verdictAfter(60, (sample) => Math.min(sample, 15))).toEqual([
    'Nothing is growing now, but this grew as a leak does, and has been kept:',
    expect.stringMatching(/^ {2}app.rb:5: Grew by \d+ MB \(String\) and stopped/),
  ]);
  expect(verdictAfter(30, (sample) => (sample > 15 ? 1 : sample))).toEqual(CLEAN);
});

test('"No leak found" is never said of a process that grows', () => {
  const growing = { gainedBytes: 30e6, part: 'Freed, kept by malloc' };
  expect(verdictLines({ rule, samples: 30, leaks: [], unfinished: [], growing })).toEqual([
    expect.stringMatching(/^The process was still growing at the end: by 30 MB .*"Freed, kept by malloc"/),
  ]);
});
