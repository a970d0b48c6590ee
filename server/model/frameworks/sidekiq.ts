import { beginCall, when } from './actions';
import type { Framework } from './framework';
import { any, argument, className, classOf, methodPlace, not, required, startsWith } from './reads';

const job = required(argument(0));
const name = className(classOf(job));
/** The Active Job within such a job has the better name. */
const isWrapper = any(startsWith(name, 'ActiveJob::'), startsWith(name, 'Sidekiq::ActiveJob::'));
const atCall = [
  when(not(isWrapper), beginCall('job', { name, subject: job, place: methodPlace(classOf(job), 'perform') })),
];

export const sidekiq: Framework = {
  evidence: [
    {
      name: 'sidekiq',
      provides: "Sidekiq's jobs",
      probes: [
        { method: 'Sidekiq::Processor#execute_job', atCall },
        // These run jobs in tests, and are defined only then.
        { method: 'Sidekiq::Job::ClassMethods#execute_job', atCall, isOptional: true },
        { method: 'Sidekiq::Worker::ClassMethods#execute_job', atCall, isOptional: true },
      ],
    },
  ],
  entries: [{ method: /^Sidekiq::CLI#run$/ }],
};
