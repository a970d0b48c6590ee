import { splitLines } from '../../model/source/source-text';
import type { CallFrame } from './sample-tree';

type Position = Pick<CallFrame, 'lineNumber' | 'columnNumber'>;

const NAME = String.raw`(?<![\w$])([\w$]{1,100})`;
const GENERICS = String.raw`(?:<[^()]{0,200}>)?`;
const PARAMETERS = String.raw`\((?:[^()]|\([^()]{0,200}\)){0,400}\)`;
const RETURN_TYPE = String.raw`(?::[^=;{]{0,200})?`;
const FUNCTION_VALUE = String.raw`(?:async\s+)?(?:function\b|${GENERICS}${PARAMETERS}\s*${RETURN_TYPE}=>|[\w$]+\s*=>)`;

/** `function name(`, `name = () =>` or `name: function`, and a method's `name() {`. */
const DECLARATION = new RegExp(
  [
    String.raw`\bfunction[\s*]+${NAME}`,
    String.raw`${NAME}\s*(?::[^=;(){},]{0,200}=|[=:])\s*(?=${FUNCTION_VALUE})`,
    String.raw`(?<!\.)${NAME}${GENERICS}${PARAMETERS}\s*${RETURN_TYPE}\{`,
  ].join('|'),
  'g',
);
/** A longer line is a minifier's, whose names say nothing. */
const LONGEST_LINE = 1000;

/** Where the functions of a JavaScript or TypeScript file are declared, as far as single lines show it. */
export class Declarations {
  private readonly lines: string[];
  private readonly positions = new Map<string, Position[]>();

  constructor(text: string) {
    this.lines = splitLines(text);
    this.lines.forEach((line, lineNumber) => {
      if (line.length > LONGEST_LINE || /^\s*(\/\/|\*\s)/.test(line)) return;
      for (const match of line.matchAll(DECLARATION)) {
        const name = (match[1] ?? match[2] ?? match[3])!;
        const position = { lineNumber, columnNumber: line.indexOf(name, match.index) };
        this.positions.set(name, [...(this.positions.get(name) ?? []), position]);
      }
    });
  }

  /** V8's names may have more in front, as `get total` and `exports.load` do. */
  of({ functionName }: CallFrame): Position[] {
    return this.positions.get(functionName.split(/[.\s#]/).at(-1)!) ?? [];
  }

  hasPosition({ lineNumber, columnNumber }: Position): boolean {
    return columnNumber <= (this.lines[lineNumber]?.length ?? -1);
  }
}
