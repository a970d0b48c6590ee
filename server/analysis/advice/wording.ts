// Makes text of advice. A front chooses a form here, and neither edits nor splits what it gets.
import { formatBytes, formatShare } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import { headline, qualified } from '../wording/phrases';
import type { Advice, Fix, WithheldAdvice } from './advice';
import type { Held, Phrase } from './rule';

const BOUNDS = { upper: 'up to ', lower: 'at least ' };

function phraseText(phrase: Phrase, place?: string): string {
  const subject = (noun: string) => (place ? `the ${noun} at ${place}` : `this ${noun}`);
  return [phrase]
    .flat()
    .map((part) => (typeof part === 'string' ? part : subject(part.here)))
    .join('');
}

function heldText({ field, bytes, unit, bytesPerCall }: Held): string {
  if (field === 'peakBytes') return `${formatBytes(bytes)} at the peak${unit ? ` of ${unit}` : ''}`;
  const perCall = bytesPerCall ? `, ${formatBytes(bytesPerCall)} per call of ${unit}` : '';
  return `${formatBytes(bytes)} retained${perCall}`;
}

function costText(profile: Profile, advice: Advice): string {
  if (advice.held) return qualified(profile, heldText(advice.held));
  const { perCall, share, bound } = advice;
  const { objects, bytes } = perCall ?? advice;
  const figures = `${bound ? BOUNDS[bound] : ''}${headline(profile, { objects, bytes })}`;
  const [per, whole] = perCall ? [` per call of ${perCall.unit}`, 'its'] : ['', 'all'];
  return qualified(profile, `${figures}${per}, ${formatShare(share.fraction)} of ${whole} ${share.metric}`);
}

/** Completes "Only if ...". */
function conditionText({ conditions }: Advice): string | undefined {
  return conditions.join(', and ') || undefined;
}

/**
 * The problem with its cost, the remedy, any condition, and why a fix is withheld: plain text, with code between
 * backticks. Give the advice's `place`, such as `books.rb:3`, for text that is shown somewhere else.
 */
export function adviceSentences(profile: Profile, advice: Advice, place?: string): string[] {
  const condition = conditionText(advice);
  return [
    `${advice.problem}: ${costText(profile, advice)}.`,
    phraseText(advice.remedy, place),
    ...(condition ? [`Only if ${condition}.`] : []),
    ...(advice.whyNoFix ? [`There is no quick fix, as ${advice.whyNoFix}.`] : []),
  ];
}

export function adviceMessage(profile: Profile, advice: Advice, place?: string): string {
  return adviceSentences(profile, advice, place).join(' ');
}

export function withheldMessage({ rule, reason }: WithheldAdvice): string {
  return `No ${rule ? `\`${rule}\` ` : ''}advice, as ${reason}.`;
}

/** For a menu, which shows no code as such. `place` is as above. */
export function fixTitle(advice: Advice, { title }: Fix, place?: string): string {
  const condition = conditionText(advice)?.replaceAll('`', '');
  return `${title}${place ? ` in ${place}` : ''}${condition ? ` (only if ${condition})` : ''}`;
}

/** The fields that programs read, as docs/cli.md lists them. */
export function adviceRecord(profile: Profile, advice: Advice) {
  const { rule, range, objects, bytes, perCall, queries, held, fix } = advice;
  return {
    rule,
    range,
    objects,
    bytes,
    ...(held && { [held.field]: held.bytes, retainedBytesPerCall: held.bytesPerCall }),
    unit: perCall?.unit ?? held?.unit,
    objectsPerCall: perCall?.objects,
    bytesPerCall: perCall?.bytes,
    queries,
    ...advice.repeats,
    message: adviceMessage(profile, advice),
    condition: conditionText(advice),
    fix,
  };
}
