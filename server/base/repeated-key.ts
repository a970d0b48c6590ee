/** The first key that one object of valid JSON has twice, of which JSON.parse keeps only the last. Lines are 1-based. */
export function repeatedKey(json: string): { key: string; line: number } | undefined {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: text, 2: colon, index } of json.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const key = JSON.parse(text!) as string;
      if (open.at(-1)!.has(key)) return { key, line: json.slice(0, index).split('\n').length };
      open.at(-1)!.add(key);
    }
  }
  return undefined;
}
