import { statSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import type { Profile } from '../model/profile/model';
import { realPath } from '../model/source/path-map';
import { checkShape } from './damaged';
import { placeByName } from './v8/place-by-name';
import { SampleProfile, type SampledMetric } from './v8/sample-profile';
import { SampleTree, type SampleNode } from './v8/sample-tree';
import { isUnloaded, TOP_LEVEL } from './v8/scripts';

const position = z
  .int()
  .min(-1)
  .max(2 ** 31 - 2);

/** One level only: a recursive schema would overflow the stack on a deep tree. */
const Node = z.object({
  callFrame: z.object({
    functionName: z.string(),
    url: z.string(),
    scriptId: z.union([z.string(), z.number()]),
    lineNumber: position,
    columnNumber: position,
  }),
  selfSize: z.number().nonnegative(),
  children: z.custom<SampleNode[]>(Array.isArray, 'expected a list'),
});

const HeapProfile = z.object({
  head: z.unknown(),
  samples: z.array(z.object({ ordinal: z.number(), size: z.number().default(0) })).default([]),
  /** Ours: the format itself does not say what was measured. */
  heapline: z
    .object({
      metric: z.enum(['bytes', 'retainedBytes']),
      incomplete: z.array(z.string()),
      intervalBytes: z.number().positive().optional(),
    })
    .optional(),
});

const COMMONJS_LOADER = 'node:internal/modules/cjs/loader';

/** Fewer samples than this may all be alive by chance. */
const TELLING_SAMPLES = 100;

/** V8 numbers its samples from 1 and drops those of collected objects, unless it was asked to keep them. */
function metricOf({ samples, heapline }: z.infer<typeof HeapProfile>): SampledMetric {
  if (heapline) return heapline.metric;
  const last = samples.reduce((most, { ordinal }) => Math.max(most, ordinal), 0);
  return last >= TELLING_SAMPLES && last === samples.length ? 'bytes' : 'retainedBytes';
}

/** A sample stands for an interval's worth of small objects, or for one large object. */
function intervalBytesOf({ samples, heapline }: z.infer<typeof HeapProfile>): number | undefined {
  if (heapline || samples.length === 0) return heapline?.intervalBytes;
  return samples.reduce((least, { size }) => Math.min(least, size), Infinity);
}

/** Reads what `node --heap-prof` and the allocation sampler of Chrome's DevTools write. */
export function importHeapProfile(json: unknown, name: string): Profile {
  const file = checkShape(HeapProfile, json, name);
  const tree = new SampleTree();
  checkShape(Node, file.head, name);
  const calledByLoader = new Set<SampleNode>();
  tree.add(file.head as SampleNode, (node) => {
    checkShape(Node, node, name);
    const { callFrame, children } = node;
    callFrame.scriptId = String(callFrame.scriptId);
    if (callFrame.url === COMMONJS_LOADER) for (const child of children) calledByLoader.add(child);
    if (calledByLoader.has(node) && isUnloaded(callFrame)) callFrame.functionName ||= TOP_LEVEL;
    return true;
  });

  const profile = new SampleProfile(metricOf(file));
  // Our own exports have their lines already.
  const [placed, ...others] = file.heapline ? [] : placeByName(tree.frames, realPath(path.dirname(path.resolve(name))));
  if (placed) {
    const files = placed + (others.length > 0 ? ` and ${others.length} more` : '');
    const message = `V8 did not record where the functions of ${files} stand. Named ones were found by their names, and the rest have no line. \`heapline run\` places them all.`;
    profile.builder.warn({ code: 'placed-by-name', message, incomplete: false });
  }
  for (const message of file.heapline?.incomplete ?? []) {
    profile.builder.warn({ code: 'exported-incomplete', message, incomplete: true });
  }
  profile.add(profile.builder.process({ pid: 0, title: 'node' }), {
    samples: tree.table(),
    intervalBytes: intervalBytesOf(file),
    ranAtMs: statSync(name, { throwIfNoEntry: false })?.mtimeMs,
  });
  return profile.build({ producer: 'v8', root: '', command: [] });
}
