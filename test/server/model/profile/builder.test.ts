import { expect, it } from 'vitest';
import { ProfileBuilder } from '../../../../server/model/profile/builder';
import { NONE, type RunInfo } from '../../../../server/model/profile/model';

const RUN: RunInfo = {
  runtime: 'ruby',
  producer: 'test',
  precision: 'exact',
  granularity: 'line',
  root: '',
  command: [],
};

function begin() {
  const builder = new ProfileBuilder(['objects', 'ageMax']);
  const file = builder.file({ path: '/a.rb', kind: 'source' });
  const frame = (line: number, method = 'run') => builder.frame({ file, line, method, firstLine: 1 });
  return { builder, frame, process: builder.process({ pid: 1, title: 'a' }), klass: builder.class('String') };
}

it('joins equal rows, each metric in its own way, however many there are', () => {
  const { builder, frame, process, klass } = begin();
  for (const round of [1, 2]) {
    for (let line = 1; line <= 3000; line++) {
      builder.add(process, builder.stack(NONE, frame(line)), klass, { objects: line, ageMax: 5 - round });
    }
  }
  const { rows, frames } = builder.build(RUN);
  expect(frames).toHaveLength(3000);
  expect([...rows.figures.objects!]).toEqual(frames.map(({ line }) => 2 * line));
  expect(new Set(rows.figures.ageMax)).toEqual(new Set([4]));
  expect(rows.figures.bytes).toBeUndefined();
});

it('keeps apart frames that differ only in their method', () => {
  const { frame } = begin();
  expect([frame(1, 'a'), frame(1, 'b'), frame(1, 'a')]).toEqual([0, 1, 0]);
});

it('rejects impossible input', () => {
  const { builder, frame, process, klass } = begin();
  expect(() => builder.stack(0, frame(1))).toThrow('No stack 0');
  expect(() => frame(-1)).toThrow('No line -1');
  expect(() => builder.add(process, NONE, klass, { objects: NaN })).toThrow('objects cannot be NaN');
});
