import { beginCall, when } from './actions';
import { loaders, type Framework } from './framework';
import { blockPlace, firstElement, isPresent, required, self, variable } from './reads';

const actions = required(variable(self, '@actions'));
const name = required(variable(self, '@name'));

export const rake: Framework = {
  evidence: [
    {
      name: 'rake',
      provides: "Rake's tasks",
      probes: [
        {
          // A task is its own actions. Its prerequisites have run before, as tasks of their own.
          method: 'Rake::Task#execute',
          atCall: [
            when(
              isPresent(actions),
              beginCall('task', { name, subject: self, place: blockPlace(firstElement(actions)) }),
            ),
          ],
        },
      ],
    },
  ],
  loaders: loaders('loads', '/rake/application.rb', 'init', 'load_rakefile'),
  entries: [{ method: /^Rake::Application#run$/ }],
};
