import path from 'node:path';
import type { ProcessInfo, Profile } from '../../model/profile/model';
import { NO_UNIT } from '../../model/profile/units';
import type { Key } from '../../model/profile/vocabulary';
import { placeOf } from '../../model/query/keys';
import type { QueryRow } from '../../model/query/query';
import type { ProfileView } from '../../model/query/view';

/** A file's name for people: a gem's file starts at the gem's folder, and a library is its base name. */
export function shortFileName(view: ProfileView, file: number): string {
  const { gem, kind } = view.profile.files[file]!;
  const name = view.fileName(file);
  if (kind === 'native') return path.basename(name);
  if (!gem || view.isOwn(file)) return name;
  if (gem === 'stdlib') return name.replace(/^.*\/ruby\/\d+\.\d+\.[^/]+\//, 'stdlib/');
  const start = Math.max(name.lastIndexOf(`/gems/${gem}`), name.lastIndexOf(`/node_modules/${gem}/`));
  return start < 0 ? name : name.slice(name.indexOf('/', start + 1) + 1);
}

/** Such as `app/user.rb:12`, or `libz.so.1 deflateInit2_` where there is no line. */
export function lineLabel(view: ProfileView, frame: number): string {
  const { fileIndex, line, method } = placeOf(view, frame);
  if (fileIndex < 0) return method;
  if (line === 0 && view.profile.frames[frame]!.ran)
    return `${shortFileName(view, fileIndex)} ${method} (since edited)`;
  return `${shortFileName(view, fileIndex)}${line > 0 ? `:${line}` : ` ${method}`}`;
}

export function processLabel({ pid, title, host }: ProcessInfo): string {
  return `${title} (${host ? `${host}, ` : ''}pid ${pid})`.trim();
}

/** What a row is under one of its query's keys. Plain text. */
export function keyLabel(view: ProfileView, row: Omit<QueryRow, 'figures'>, key: Key): string {
  if (key === 'class') return view.profile.classes[row.class]!;
  if (key === 'process') return processLabel(view.profile.processes[row.process]!);
  if (key === 'unit') return view.profile.units?.[row.unit!]?.name ?? NO_UNIT;
  if (key === 'phase') return row.phase!;
  if (key === 'format' || key === 'field') return row[key] ?? NO_UNIT;
  if (key === 'line') return lineLabel(view, row.frame);
  const place = placeOf(view, row.frame);
  if (key === 'gem') return place.gem;
  if (place.fileIndex < 0) return place[key];
  const file = shortFileName(view, place.fileIndex);
  if (key === 'file') return file;
  // `<main>` and `(anonymous)` are in many files.
  if (view.profile.run.granularity === 'function') return `${place.method} (${lineLabel(view, row.frame)})`;
  return /^[^<(].*[#.]/.test(place.method) ? place.method : `${place.method} (${file})`;
}

/** The command that was profiled, or else the name of the profile's file. */
export function profileLabel({ run }: Profile, file?: string): string {
  const [program = '', ...args] = run.command;
  const words = [path.basename(program), ...args.map((arg) => (run.root ? arg.replace(`${run.root}/`, '') : arg))];
  const [testLine = ''] = /:[\d-]+$/.exec(String(run.options?.testBody)) ?? [];
  const command = words.join(' ').trim();
  return (
    (command.endsWith(testLine) ? command : command + testLine) ||
    (file ? path.basename(file) : `${run.producer} profile`)
  );
}
