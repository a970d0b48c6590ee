import type { Frame, Profile } from '../profile/model';

const WITHIN_METHOD = /^(?:(?:block(?: \(\d+ levels\))?|rescue|ensure) in )+/;

/** A block counts as the method around it. */
export function enclosingMethod(label: string): string {
  return label.replace(WITHIN_METHOD, '');
}

/** Such as `map` for `Array#map`. */
export function methodName({ method }: Frame): string {
  return method.slice(Math.max(method.lastIndexOf('#'), method.lastIndexOf('.')) + 1);
}

/** The line on which a frame's method starts; 0 where unknown, as it is from inside a block. */
export function methodLineOf({ run }: Profile, { line, firstLine, method }: Frame): number {
  if (run.granularity === 'function') return line;
  return WITHIN_METHOD.test(method) ? 0 : firstLine;
}

/** A number for each frame that its method's blocks share: the index of the first such frame. */
export function methodNumbers({ frames, run }: Profile): Int32Array {
  const numbers = new Map<string, number>();
  return Int32Array.from(frames, ({ file, line, method }, frame) => {
    // Many JavaScript functions of one file are `(anonymous)`.
    const key = `${file} ${run.granularity === 'function' ? line : 0} ${enclosingMethod(method)}`;
    if (!numbers.has(key)) numbers.set(key, frame);
    return numbers.get(key)!;
  });
}
