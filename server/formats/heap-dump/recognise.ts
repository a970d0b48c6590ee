/** How Ruby starts a line, or a filter that sorted its keys. A long line has no end within a file's head. */
const LINE_START =
  /^\s*\{\s*"((address|class)"\s*:\s*"0x|references"\s*:\s*\[\s*"0x|type"\s*:\s*"(ROOT|SHAPE|SNAPSHOT)")/;
/** How the formats start that are one JSON object, and may hold anything as metadata. */
const OTHER_START = /^\s*\{\s*"(format|version|mode|meta|metadata|head)"\s*:/;

function isDumpLine(line: string): boolean {
  if (LINE_START.test(line)) return true;
  try {
    const { type, address } = JSON.parse(line);
    return type === 'ROOT' || (typeof type === 'string' && address.startsWith('0x'));
  } catch {
    return false;
  }
}

/** Any of the first lines will do, since a dump's first line may be broken. */
export function looksLikeHeapDump(head: string): boolean {
  return !OTHER_START.test(head) && head.split('\n').some(isDumpLine);
}
