// The layout of `gc_log` in native/ext/heapline/capture/gc_log.c. Every field is a double that holds a whole number.
// test/native/layout.test.ts holds this against the C.

export const LAYOUT_VERSION = 1;
export const TABLE_HEAD_BYTES = 64;
export const CAUSES = 'newobj malloc method capi stress nofree oldgen shady oldmalloc force unknown heapline'.split(
  ' ',
);
export const HEADER = ['version', 'memoryLimitBytes', 'cpuUs', 'collectionCount'] as const;
export const TOTAL = ['count', 'durationUs'] as const;
export const SAMPLE = [
  'timeUs',
  'live',
  'surviving',
  'allocated',
  'slots',
  'pages',
  'rss',
  'recording',
  'check',
] as const;
export const COLLECTION = ['timeUs', 'durationUs', 'major', 'cause', 'check'] as const;
export const SAMPLE_COUNT = 1024 + 256;
export const COLLECTION_COUNT = 2048;
export const FIELD_COUNT =
  HEADER.length +
  2 * CAUSES.length * TOTAL.length +
  SAMPLE_COUNT * SAMPLE.length +
  COLLECTION_COUNT * COLLECTION.length;
