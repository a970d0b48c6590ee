import type { Frame } from '../profile/model';
import type { ProfileView } from './view';

const DEFINING = /^<class:|#initialize$/;

/**
 * A frame in the definition of a class, as far as the profile shows one: its body in own code, or its `initialize`.
 * Any other method might be a library's addition to a core class.
 */
export function classDefinition(view: ProfileView, name: string): Frame | undefined {
  const { files } = view.profile;
  const frames = view.memo('defining frames', () => view.profile.frames.filter(({ method }) => DEFINING.test(method)));
  const [body, initialize] = [`<class:${name.split('::').at(-1)}>`, `${name}#initialize`];
  const bodies = frames.filter(({ file, method }) => method === body && view.isOwn(file));
  // A body is labelled without its namespace, so another class may have the same label.
  const namesakes = view.profile.classes.filter((other) => `<class:${other.split('::').at(-1)}>` === body);
  if (namesakes.length === 1 && new Set(bodies.map(({ file }) => file)).size === 1) return bodies[0];
  return frames.find(({ file, method }) => method === initialize && files[file]?.kind === 'source');
}
