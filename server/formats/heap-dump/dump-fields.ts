export type Fields = Record<string, unknown>;

/** A line longer than this is nearly all one list of references, or one string. */
const LONG_LINE = 10_000;
const REFERENCES = /"references":\s?\[/;
/** A real line has a handful. A hundred million, nested, would take all the memory. */
const MAX_CONTAINERS = 100;
const MAX_VALUES = 30e6;

function isPlain(line: string): boolean {
  let [containers, values, isInString] = [0, 0, false];
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += Number(character === '\\');
    else if (character === ',' ? ++values > MAX_VALUES : '[{:'.includes(character!) && ++containers > MAX_CONTAINERS)
      return false;
  }
  return true;
}

/** One line of a dump, or null if it is not JSON. A long list of references stays text, as `longList`. */
export function parseFields(line: string): Fields | null {
  try {
    // A failed parse is slow, and a file that is no dump may have millions of lines.
    if (line.length <= LONG_LINE) return line.includes('}') ? JSON.parse(line) : null;
    // Inside a JSON string a quote is escaped, so the text looked for here cannot be part of one.
    const list = REFERENCES.exec(line);
    const start = list ? list.index + list[0].length : 0;
    const end = list ? line.indexOf(']', start) : 0;
    const rest = line.slice(0, start) + line.slice(end);
    // As JSON, millions of references would be as many strings, and several times the line's size.
    return end >= 0 && isPlain(rest) ? { ...JSON.parse(rest), longList: line.slice(start, end) } : null;
  } catch {
    return null;
  }
}
