/** A name beside `file` that no other process is likely to take, even one in a container with the same pid. */
export function temporaryName(file: string): string {
  return `${file}.${process.pid}-${Math.random().toString(36).slice(2)}`;
}
