import { methodsOf } from './conduct';
import type { Framework } from './framework';

export const nokogiri: Framework = {
  // These make a new document, or nodes that are not in one yet.
  methods: [
    methodsOf('Nokogiri::Gumbo', 'harmless', 'parse fragment'),
    methodsOf('Nokogiri::', 'harmless', 'native_new read_memory'),
  ],
  wholeData: [
    {
      is: 'read-whole',
      method: /^Nokogiri::XML::Document\.(parse|read_io|read_memory)$/,
      remedy: 'The document is parsed whole. Read it a node at a time, with `Nokogiri::XML::Reader`.',
    },
  ],
};
