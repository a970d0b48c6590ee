import { beginCall, when } from './actions';
import type { Framework } from './framework';
import { choose, className, entry, isText, not, required, self, startsWith, variable } from './reads';

/** A name, or the class itself where jobs run inline. */
const jobClass = entry(required(variable(self, '@payload')), 'class');
const name = choose(isText(jobClass), jobClass, className(jobClass));

export const resque: Framework = {
  evidence: [
    {
      name: 'resque',
      provides: "Resque's jobs",
      probes: [
        {
          method: 'Resque::Job#perform',
          // The Active Job within a wrapper has the better name.
          atCall: [when(not(startsWith(name, 'ActiveJob::')), beginCall('job', { name, subject: self }))],
        },
      ],
    },
  ],
};
