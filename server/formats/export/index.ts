import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { UserError } from '../../base/user-error';
import { fieldsOf, isAdditive, usualColumns, type Field } from '../../model/profile/fields';
import type { ProfileView } from '../../model/query/view';
import type { ExportFormat } from '../../protocol/export';
import { foldedStacks } from './folded';
import { heapProfile } from './heapprofile';
import { pprof } from './pprof';
import { speedscope } from './speedscope';

const CHUNK_LENGTH = 1 << 16;

/** The profile's fields that the format can hold. Ages do not add up along a stack, so none holds them. */
export function exportableFields({ profile }: ProfileView, format: ExportFormat): Field[] {
  const fields = fieldsOf(profile).filter(isAdditive);
  return format === 'heapprofile' ? fields.filter((field) => field === 'bytes' || field === 'retainedBytes') : fields;
}

function chunked(pieces: Iterable<string>): Readable {
  function* chunks() {
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      yield chunk;
      chunk = '';
    }
    yield chunk;
  }
  return Readable.from(chunks());
}

/** `metric` is the one to write, or, where the format holds several, the one that it opens on. */
export function exportProfile(view: ProfileView, format: ExportFormat, metric?: Field): Readable {
  const available = exportableFields(view, format);
  const lead = metric ?? available[0];
  if (!lead || !available.includes(lead)) {
    throw new UserError(
      `This profile has ${lead ? `no ${lead}` : 'nothing'} that ${format} can hold.`,
      available.length > 0 ? `Choose one of ${available.join(', ')}.` : 'Choose another format.',
    );
  }
  const fields = [...new Set([lead, ...usualColumns(available)])];
  switch (format) {
    case 'pprof':
      return pipeline(Readable.from(pprof(view, fields)), createGzip(), () => {});
    case 'speedscope':
      return chunked(speedscope(view, fields));
    case 'folded':
      return chunked(foldedStacks(view, lead));
    case 'heapprofile':
      return chunked(heapProfile(view, lead));
  }
}
