// Ruby itself, and the tools that load its code.
import { takeFromQueue } from './actions';
import { loaders, type Framework } from './framework';
import { result } from './reads';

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
  notApps: /^(Proc|Method|Logger)\b/,
};
