import type { Framework } from './framework';

export const nokogiri: Framework = {
  wholeData: [
    {
      is: 'read-whole',
      method: /^Nokogiri::XML::Document\.(parse|read_io|read_memory)$/,
      remedy: 'The document is parsed whole. Read it a node at a time, with `Nokogiri::XML::Reader`.',
    },
  ],
};
