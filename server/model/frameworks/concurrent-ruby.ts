// Rails runs a Live action, a `load_async` query and an `:async` job in this gem's thread pools.
import { workFor } from './actions';
import type { Framework } from './framework';
import { argument } from './reads';

export const concurrentRuby: Framework = {
  evidence: [
    {
      name: 'thread-pools',
      provides: "the work that calls hand to concurrent-ruby's thread pools",
      // The task's block may be an old one, but the Array of its arguments is made anew by each `post`.
      probes: [{ method: 'Concurrent::RubyThreadPoolExecutor::Worker#run_task', atCall: [workFor(argument(2))] }],
    },
  ],
};
