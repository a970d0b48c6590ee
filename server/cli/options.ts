// The options that several commands share. Every start of the CLI loads this file, so it imports only lists of names.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { FIELD_NAMES, type Field } from '../model/profile/fields';
import { CALL_FIELD_NAMES, type CallField } from '../model/profile/units';
import { CHARGES, KEYS, type Charge, type Key } from '../model/profile/vocabulary';

/** Where the project is on this machine, and which of it is own code. */
export interface ProjectFlags {
  root?: string;
  pathMapping?: string[];
  ownInclude?: string[];
  ownExclude?: string[];
}

export interface QueryFlags extends ProjectFlags {
  by: Key[];
  charge: Charge;
  sort?: Field | CallField;
  where?: string[];
  top: number;
  asShown?: boolean;
}

export function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description} (repeatable)`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Expected a whole number, 0 or more.');
  return Number(text);
}

/** Parses a comma-separated list of the given names. */
export function listOf<T extends string>(names: readonly T[]): (text: string) => T[] {
  return (text) => {
    const items = text.split(',').map((item) => item.trim() as T);
    if (items.some((item) => !names.includes(item))) throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
    return [...new Set(items)];
  };
}

export function formatOption(...formats: string[]): Option {
  return new Option('--format <format>', 'what to print').choices(formats).default('text');
}

export function chargeOption(): Option {
  const description = 'which line of a stack pays: the innermost of your own, the innermost, or every one';
  return new Option('--charge <charge>', description).choices(CHARGES).default('own');
}

export function sortOption(fields: readonly string[] = FIELD_NAMES): Option {
  return new Option('--sort <field>', 'the figure to rank by; bytes if the profile has them').choices(fields);
}

/** For a command that takes only the conditions on what the program was doing. */
export function scopeOption(): Option {
  return repeatable('--where <key=value>', 'count only this unit or phase, such as unit=DigestJob or phase=loading');
}

export function whereOption(): Option {
  return repeatable('--where <key=value>', 'count only this, such as class=String or unit=DigestJob; * is a wildcard');
}

export function addProjectOptions(command: Command): Command {
  return command
    .optionsGroup('Own code and paths:')
    .option('--root <dir>', 'the folder of your own code here (default: as recorded, or the current folder)')
    .addOption(repeatable('--own-include <glob>', 'count these files as own code too'))
    .addOption(repeatable('--own-exclude <glob>', 'do not count these files as own code'))
    .addOption(repeatable('--path-mapping <from=to>', 'where a folder of the recording machine is here'))
    .optionsGroup('Options:');
}

export function addQueryOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--by <keys>', `group by one or more of ${KEYS.join(', ')}`)
        .argParser(listOf(KEYS))
        .default(['line'], 'line'),
    )
    .addOption(chargeOption())
    .addOption(sortOption([...FIELD_NAMES, ...CALL_FIELD_NAMES]))
    .addOption(whereOption())
    .option('--top <n>', 'how many rows; 0 is all', wholeNumber, 20)
    .option('--as-shown', 'in JSON and CSV, give the rows that the text shows');
}
