import type { Profile } from '../../model/profile/model';
import { selectRows } from '../../model/profile/rows';
import { slotSizedClasses } from '../../model/profile/slot-sizes';
import { query, type Query, type QueryRow } from '../../model/query/query';
import type { ProfileView } from '../../model/query/view';
import { keyLabel } from './labels';

/** Follows a figure of bytes that is too low, since some sizes in it are only slots. */
export const SLOT_MARK = '+';

const MOST_NAMES = 3;
/** Ruby's own structures are small, and a line that loads code makes a few among thousands of objects. */
const RUBYS_OWN =
  /^(\(internal\)|Class|Module|RubyVM|NameError|File|Dir|Thread|Fiber|Process|ObjectSpace|Encoding|Enumerator|Random|Monitor|TracePoint|Date|DateTime|StringIO|StringScanner)(::|$)/;
const NOTABLE = { share: 0.05, objects: 10 };

interface ClassCount {
  name: string;
  objects: number;
}

/** Of the classes behind a figure of `objects` in all, those that put its bytes in doubt. */
export function slotSizedAmong(profile: Profile, counts: ClassCount[], objects = 0): string[] {
  const slotSized = slotSizedClasses(profile);
  // One wrapper of a library's C structure may hold any amount.
  const leastOf = (name: string) => (RUBYS_OWN.test(name) ? Math.max(objects * NOTABLE.share, NOTABLE.objects) : 0);
  return counts
    .filter((it) => slotSized.has(it.name) && it.objects > 0 && it.objects >= leastOf(it.name))
    .map(({ name }) => name);
}

/** The same for each row of a query's answer. */
export function slotSizedIn(view: ProfileView, request: Query, rows: QueryRow[]): string[][] {
  const { profile } = view;
  const slotSized = slotSizedClasses(profile);
  if (slotSized.size === 0) return rows.map(() => []);
  const passes = profile.classes.map((name) => slotSized.has(name));
  const few = selectRows(profile.rows, (row) => passes[profile.rows.class[row]!]!);
  const by = [...new Set([...request.by, 'class' as const])];
  const keyOf = (row: QueryRow) => request.by.map((key) => keyLabel(view, row, key)).join('\0');
  const counts = new Map(rows.map((row) => [keyOf(row), [] as ClassCount[]]));
  for (const row of query(view.narrowed({ ...profile, rows: few }, view.scope), { ...request, by, top: 0 }).rows) {
    counts.get(keyOf(row))?.push({ name: profile.classes[row.class]!, objects: row.figures.objects ?? 0 });
  }
  return rows.map((row) => slotSizedAmong(profile, counts.get(keyOf(row))!, row.figures.objects));
}

function wayToSee(profile?: Profile): string {
  if (profile?.rows.figures.mallocBytes) return ' See the malloc figures.';
  // A run that asked for malloc and did not get it has a warning that says why.
  return profile?.run.options?.malloc ? '' : ' Profile with malloc to see it.';
}

/** No sentence for no classes. */
export function slotNotes(classes: string[], profile?: Profile): string[] {
  const names = [...new Set(classes)];
  if (names.length === 0) return [];
  const rest = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  const list = names.slice(0, MOST_NAMES).join(', ') + rest;
  return [`Some objects of ${list} count only as their heap slot, and hold more.${wayToSee(profile)}`];
}
