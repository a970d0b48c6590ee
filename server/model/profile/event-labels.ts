// Older profiles and captures have a line of words, a label, in place of each event.
import type { LinkEvent, ProbeEvent } from './events';

type Words = Record<string, string | true>;

/** A word is a flag, or `name=value`. */
function parseWords(words: string[]): Words {
  return Object.fromEntries(words.map((word) => word.split('=')).map(([name = '', value]) => [name, value ?? true]));
}

function describedModel(model: string, words: Words): ProbeEvent[] {
  // The last word is `whole`, unless the label was too long and lost its end.
  if (!words.whole) return [];
  const list = (name: string) => String(words[name] ?? '').split(',').filter(Boolean); // prettier-ignore
  const links = list('links').map((link): LinkEvent => {
    const [association = '', to] = link.split('/');
    return { type: 'link', model, association, ...(to === '*' ? { polymorphic: true } : to && { to }) };
  });
  return [{ type: 'model', model, lineage: [model], columns: list('columns'), hasKey: words.keyed === true }, ...links];
}

/** Such as `association Book#author base=Book to=Author key=author_id`. One that is not understood gives none. */
export function eventsOfLabel(label: string): ProbeEvent[] {
  const [type, subject = '', ...rest] = label.split(' ');
  const [model = '', association = ''] = subject.split('#');
  switch (type) {
    case 'query':
      return [subject ? { type, model, purpose: rest[0] } : { type }];
    case 'load':
      return [{ ...parseWords(rest), type, model }];
    case 'association':
    case 'reader':
    case 'held':
      return [{ ...parseWords(rest), type, model, association }];
    case 'reuse':
      return [{ type }];
    case 'model':
      return describedModel(model, parseWords(rest));
    default:
      return [];
  }
}
