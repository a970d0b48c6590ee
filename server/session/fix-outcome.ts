// What a trial of a fix comes to. A gain needs both better figures and the same output.
import type { Movement } from '../analysis/compare/movement';
import type { OutputChange, OutputDifference } from '../analysis/compare/output';
import { weightOf, type VerdictKind } from '../analysis/compare/verdict';
import { MOST_CAPTURED_BYTES } from '../base/captured-output';
import { printable } from '../base/text/escape';
import { formatBytes } from '../base/text/numbers';
import type { FixOutcome, FixUndo, TriedFix } from '../protocol/fix';

const OUTCOMES = {
  better: ['gain', 'The fix helps'],
  same: ['same', 'The fix changes nothing'],
  worse: ['worse', 'The fix costs more'],
  mostlyBetter: ['gain', 'The fix helps, at a cost'],
  mostlyWorse: ['worse', 'The fix costs more than it saves'],
  'not-comparable': ['unknown', 'The fix was not measured'],
} as const;

/** The verdict on a fix, and the words that open its text. */
export function outcomeOfMovements(kind: VerdictKind, movements: Movement[]) {
  const [saved, lost] = (['gain', 'regression'] as const).map((way) =>
    weightOf(movements.filter((it) => it.direction === way)),
  );
  return OUTCOMES[kind !== 'mixed' ? kind : saved! > lost! ? 'mostlyBetter' : 'mostlyWorse'];
}

/** The outcome by the figures alone. `output` is absent where the output was not seen. */
export type Measured = FixOutcome & { output?: OutputChange };

const WHY_NOT_COMPARED = {
  empty: 'there was none',
  varies: 'most of it differs every time',
  'too-large': `it varies, and has more than ${formatBytes(MOST_CAPTURED_BYTES)}`,
  unseen: 'it went to a terminal',
};

function differenceText({ line, excerpts }: OutputDifference): string {
  if (!excerpts) return '';
  const [before, after] = [excerpts.before, excerpts.after].map((text) => (text ? `"${text}"` : 'nothing'));
  return `: ${line ? `line ${line}` : 'a line'} had ${before}, and now has ${after}`;
}

/** Only a gain with the same output comes without the offer to undo it. */
export function concludeTrial(
  { verdict, text, output }: Measured,
  noun: 'output' | 'response',
  undo: FixUndo,
): TriedFix {
  if (verdict === 'failed' || verdict === 'unknown') return { verdict, text: printable(text), undo };
  if (output?.kind === 'changed')
    return { verdict: 'failed', text: printable(`With the fix, the ${noun} differs${differenceText(output)}.`), undo };
  if (output?.kind === 'same')
    return { verdict, text: printable(`${text} The ${noun} is the same.`), ...(verdict !== 'gain' && { undo }) };
  const cause = WHY_NOT_COMPARED[output?.kind ?? 'unseen'];
  return { verdict, text: printable(`${text} Check its results: the ${noun} was not compared, as ${cause}.`), undo };
}
