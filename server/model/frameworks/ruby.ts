// Ruby itself, and the tools that load its code.
import { takeFromQueue } from './actions';
import { loaders, type Framework } from './framework';
import { result } from './reads';
import { rubyClasses, rubyMethods } from './ruby-conduct';

/** Gems that keep compiled code between runs. What they allocate depends on whether an earlier run filled their cache. */
export const CACHING_GEMS = ['bootsnap'];

export const ruby: Framework = {
  evidence: [
    {
      name: 'queues',
      provides: 'the work that calls hand to other threads through a Queue',
      // Before Ruby 3.2 these are written in C, and cannot be traced.
      probes: ['Thread::Queue#pop', 'Thread::SizedQueue#pop'].map((method) => ({
        method,
        isOptional: true,
        atReturn: [takeFromQueue(result)],
      })),
    },
  ],
  loaders: [
    ...loaders('loads', '/rubygems.rb'),
    ...loaders('launches', '/rubygems.rb', 'activate_and_load_bin_path'),
    ...loaders('loads', '/bundled_gems.rb'),
    ...loaders('loads', '/bundle'),
    ...loaders('loads', '/bundler.rb', 'setup', 'require'),
    ...loaders('loads', '/bundler/inline.rb'),
    ...loaders('launches', '/bundler/cli/exec.rb'),
    ...loaders('loads', '/zeitwerk/loader.rb'),
    ...loaders('loads', '/zeitwerk/loader/eager_load.rb'),
  ],
  activities: [{ name: 'loading code', method: /^Kernel[#.]require(_relative)?$/ }],
  plumbing: [
    { method: /[#.](method_missing|_?_?(public_)?send_?_?|tap|then)$/, path: /\/(forwardable|delegate)\.rb$/ },
  ],
  wholeData: [
    {
      is: 'read-whole',
      method: /^(IO|File|Pathname|Zlib::GzipReader)[#.](read|binread|readlines)$/,
      remedy: 'The file is read whole. Read it a line or a piece at a time, with `File.foreach` or `IO.copy_stream`.',
    },
    {
      is: 'read-whole',
      method: /^CSV[#.](read|readlines|parse|table)$/,
      remedy: 'The CSV is read whole. Read it a row at a time, with `CSV.foreach`.',
    },
    {
      is: 'read-whole',
      method: /^(JSON|Oj|Psych)[#.](parse|(safe_|unsafe_)?load(_file)?)$/,
      remedy: 'The document is parsed whole. Split it, as into one document a line, or use a streaming parser.',
    },
    {
      is: 'read-whole',
      method: /^Net::HTTPResponse#(read_)?body$/,
      remedy: 'The response is read whole. Give `read_body` a block, and handle it a piece at a time.',
    },
    {
      is: 'built-whole',
      method: /^CSV\.generate$/,
      remedy:
        'The CSV is built whole. Write it a row at a time to a file or a stream, with `CSV.open` or `CSV.new(io)`.',
    },
    {
      is: 'built-whole',
      method: /^(JSON|Oj)[#.]((pretty_)?generate|dump)$|#(to|as)_json$/,
      remedy: 'The JSON is built whole. Send it in pages, or write it an item at a time to a stream.',
    },
  ],
  methods: rubyMethods,
  classes: rubyClasses,
  notApps: /^(Proc|Method|Logger)\b/,
};
