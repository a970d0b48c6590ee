import { DOMINANT_SHARE, dominatedField, glance } from '../analysis/annotations/glance';
import { qualified, shareOf, weightField } from '../analysis/wording/phrases';
import { printable } from '../base/text/escape';
import { linesOf } from '../model/query/lines';
import { HotspotsRequest, type Hotspot } from '../protocol/annotations';
import type { SourcePosition } from '../protocol/tree';
import type { FeatureContext } from './context';

const LEAST_SHARE = 0.01;

/** Where a recorded line is now, with a name such as `user.rb:12`. Undefined if its file is not on this machine. */
export function placeOfLine(
  context: FeatureContext,
  file: number,
  recordedLine: number,
): { name: string; position: SourcePosition } | undefined {
  const position = context.positionOf(file, recordedLine);
  // Every Rails resource has an index.html.erb.
  const parts = context.requireProfile().view.fileName(file).split('/');
  const name = parts.slice(parts.includes('views') ? -2 : -1).join('/');
  return position && { name: `${name}:${position.line + 1}`, position };
}

function hotspotsOf(context: FeatureContext): Hotspot[] {
  const { current } = context.session;
  if (!current) return [];
  const { profile, view } = current;
  const { metric } = context;
  // Under `total`, the hottest lines would be those that start the program.
  const charge = context.charge === 'self' ? 'self' : 'own';
  const ranked = profile.files
    .flatMap((_, file) => (view.isOwn(file) ? linesOf(view, file, charge).map((line) => ({ file, ...line })) : []))
    .map((line) => {
      const share = shareOf(line.figures, view.totals, weightField(metric)) ?? 0;
      const isDominant = dominatedField(view, line.figures, metric);
      return { ...line, share, weight: isDominant ? Math.max(share, DOMINANT_SHARE) : share };
    })
    .sort((a, b) => b.weight - a.weight || b.share - a.share);
  return ranked
    .filter(({ weight }, rank) => weight >= LEAST_SHARE || (rank === 0 && weight > 0))
    .flatMap(({ file, line, figures }) => {
      const place = placeOfLine(context, file, line);
      const text = qualified(profile, glance(view, figures, metric));
      return place ? { position: place.position, name: printable(place.name), text } : [];
    });
}

export function register(context: FeatureContext): void {
  context.onRequest(HotspotsRequest, () => hotspotsOf(context));
}
