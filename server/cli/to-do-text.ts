// The list of what to do, for a terminal.
import { diffLines } from 'diff';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Entry, ToDo } from '../analysis/advice/to-do';
import {
  entrySentence,
  listSentence,
  listShareText,
  methodText,
  offersDeeperLook,
} from '../analysis/advice/to-do-wording';
import { adviceSentences, withheldMessage } from '../analysis/advice/wording';
import { caveats } from '../analysis/wording/phrases';
import { printable } from '../base/text/escape';
import { formatCount, formatShare } from '../base/text/numbers';
import type { Profile } from '../model/profile/model';
import { splitLines } from '../model/source/source-text';
import type { ListedAdvice, ListedWithheld, Plan } from '../session/advice';
import type { Colors } from './terminal';

const MOST_UNITS = 10;
const MOST_METHODS = { alone: 5, besideOthers: 3 };
const MOST_ENTRIES_OF_UNIT = 8;
const LOOK_DEEPER =
  'To find work that is repeated or never used, look deeper: record again with `heapline run --deep` or `heapline request --deep`.';

const indented = (lines: string[]) => lines.map((line) => `  ${line}`);

/** The quick fix as removed and added lines; without one, the line itself. */
function rewriteLines({ source, line, advice: { fix } }: ListedAdvice, colors: Colors): string[] {
  const shown = (text: string) => printable(text.replaceAll('\t', '  '));
  if (!fix) return [colors.dim(`  ${shown(splitLines(source)[line - 1]!)}`)];
  const fixed = TextDocument.applyEdits(TextDocument.create('', 'ruby', 0, source), fix.edits);
  return diffLines(source, fixed)
    .filter(({ added, removed }) => added || removed)
    .flatMap(({ added, value }) =>
      splitLines(value.trimEnd()).map((text) =>
        added ? colors.green(`+ ${shown(text)}`) : colors.red(`- ${shown(text)}`),
      ),
    );
}

function adviceLines(profile: Profile, item: ListedAdvice, colors: Colors, number = ''): string[] {
  const { file, line, advice } = item;
  const heading = `${colors.bold(`${number}${printable(file)}:${line}`)}  ${colors.cyan(advice.rule)}`;
  return [heading, ...indented([...adviceSentences(profile, advice).map(printable), ...rewriteLines(item, colors)])];
}

function entryText(plan: Plan, entry: Entry<ListedAdvice>, at: number, colors: Colors): string {
  const { profile } = plan.view;
  const [first, ...rest] = entry.items as [ListedAdvice, ...ListedAdvice[]];
  const total = entrySentence(profile, plan.shown, entry);
  return [
    ...adviceLines(profile, first, colors, `${at + 1}. `),
    ...indented(rest.length > 0 ? ['With the same cause, or about the same objects:'] : []),
    ...indented(rest.flatMap((item) => adviceLines(profile, item, colors))),
    ...indented(total ? [printable(total)] : []),
  ].join('\n');
}

function noRuleText({ view, shown, costliestMethods }: Plan, thresholdPercent: number): string {
  const methods = costliestMethods(shown.unit, MOST_METHODS.alone);
  const opening = `No rule fits a line of your code that reaches ${thresholdPercent}% of the objects or bytes.`;
  const rows = methods.map((it) => printable(`${view.fileName(it.file)}:${it.line}  ${methodText(it)}`));
  return [methods.length > 0 ? `${opening} These methods allocate the most:` : opening, ...indented(rows)].join('\n');
}

/** One unit's list, by the numbers that its entries have in that of the run. */
function unitLine({ view, shown, costliestMethods }: Plan, list: ToDo<ListedAdvice>): string {
  const { name } = view.profile.units![list.unit!]!;
  if (list.entries.length === 0) {
    const methods = costliestMethods(list.unit, MOST_METHODS.besideOthers).map(methodText);
    return `${name}: no rule fits.${methods.length > 0 ? ` Its costliest methods are ${methods.join(', ')}.` : ''}`;
  }
  const entries = list.entries.slice(0, MOST_ENTRIES_OF_UNIT).map(({ items, share }) => {
    const number = shown.entries.findIndex((it) => it.items.includes(items[0]!)) + 1;
    return share.fraction > 0 ? `${number} (${formatShare(share.fraction)})` : String(number);
  });
  const more = list.entries.length > entries.length ? ` and ${list.entries.length - entries.length} more` : '';
  const saving =
    list.saves.objects > 0 ? `${listShareText(list)} of its ${formatCount(list.total.objects)} objects, by ` : '';
  return `${name}: ${saving}${entries.length > 1 ? 'entries' : 'entry'} ${entries.join(', ')}${more}.`;
}

function unitsText(plan: Plan, colors: Colors): string[] {
  const { units, shown } = plan;
  if (shown.unit !== undefined || units.length < 2) return [];
  const rest = units.length > MOST_UNITS ? ` ${units.length - MOST_UNITS} smaller ones are left out.` : '';
  const lines = units.slice(0, MOST_UNITS).map((list) => printable(unitLine(plan, list)));
  const footer = colors.dim(`For the list of one alone, add --where unit=NAME.${rest}`);
  return [[colors.bold('By request, job and test'), ...indented(lines), footer].join('\n')];
}

function withheldText({ file, line, withheld }: ListedWithheld): string {
  return printable(`${file}${line ? `:${line}` : ''}  ${withheldMessage(withheld)}`);
}

export function planAsText(plan: Plan, thresholdPercent: number, colors: Colors): string {
  const { view, shown, withheld } = plan;
  const { profile } = view;
  const together = shown.entries.length > 1 ? listSentence(profile, shown) : '';
  const parts = [
    ...(together ? [printable(`${shown.entries.length} things to do, the most worth first. ${together}`)] : []),
    ...shown.entries.map((entry, at) => entryText(plan, entry, at, colors)),
    // Where a file could not be read, it is not known whether a rule fits.
    ...(shown.entries.length === 0 && withheld.every(({ line }) => line) ? [noRuleText(plan, thresholdPercent)] : []),
    ...unitsText(plan, colors),
    ...(withheld.length > 0 ? [withheld.map((it) => colors.dim(withheldText(it))).join('\n')] : []),
    ...(offersDeeperLook(profile) ? [LOOK_DEEPER] : []),
    ...caveats(profile).map(printable),
  ];
  return `${parts.join('\n\n')}\n`;
}
