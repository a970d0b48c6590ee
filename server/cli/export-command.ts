import { pipeline } from 'node:stream/promises';
import { exportProfile } from '../formats/export';
import { EXPORT_FORMAT_NAMES, formatByEnding, type ExportFormat } from '../formats/export/formats';
import type { Field } from '../query/fields';
import { caveats } from '../report/phrases';
import { realPath } from '../source/path-map';
import { printable } from '../text/escape';
import { writeFileAtomically } from '../text/write-file';
import { UserError } from '../user-error';
import { openLocal } from './open-local';

export interface ExportFlags {
  output?: string;
  format?: ExportFormat;
  metric?: Field;
}

/** Carries out `heapline export`. */
export async function exportCommand(file: string, { output, metric, ...flags }: ExportFlags): Promise<void> {
  const format = flags.format ?? formatByEnding(output ?? '');
  if (!format) {
    const problem = output ? `The name ${output} does not say which format to write.` : 'No format was named.';
    throw new UserError(problem, `Add --format with one of ${EXPORT_FORMAT_NAMES.join(', ')}.`);
  }
  if (output && realPath(output) === realPath(file)) {
    throw new UserError(`The export would replace ${file}, which it is made from.`, 'Name another file.');
  }
  if (!output && format === 'pprof' && process.stdout.isTTY) {
    throw new UserError('pprof is a binary format, and the output is a terminal.', 'Add -o profile.pb.gz.');
  }

  const { view, profile } = await openLocal(file, {});
  const content = exportProfile(view, format, metric);
  await (output ? writeFileAtomically(output, content) : pipeline(content, process.stdout, { end: false }));
  // Not every format has a place for these.
  for (const caveat of caveats(profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
}
