import { beginCall, explainFailure, failCall, skipCall, when } from './actions';
import { loaders, type Framework } from './framework';
import {
  all,
  choose,
  classOf,
  firstElement,
  firstOf,
  isA,
  join,
  methodPlace,
  nameOf,
  not,
  required,
  self,
  variable,
} from './reads';

const group = classOf(self);
/** The class that `describe` makes has no constant, and keeps its description in `@name`. */
const groupName = firstOf(choose(variable(group, '@desc'), variable(group, '@name')), nameOf(group));
const test = required(variable(self, '@NAME'));
const name = join(groupName, '#', test);
const failure = firstElement(required(variable(self, '@failures')));
const isSkip = isA(failure, 'Minitest::Skip');
/** An UnexpectedError wraps what the test raised. */
const firstError = firstOf(variable(failure, '@error'), failure);

export const minitest: Framework = {
  evidence: [
    {
      name: 'minitest',
      provides: "Minitest's tests",
      probes: [
        {
          // A test includes its setup and teardown.
          method: 'Minitest::Test#run',
          atCall: [beginCall('test', { name, subject: self, place: methodPlace(group, test) })],
          atReturn: [
            when(failure, failCall('test')),
            when(isSkip, skipCall('test')),
            when(all(failure, not(isSkip)), explainFailure(firstError, name)),
          ],
        },
      ],
    },
  ],
  loaders: loaders('loads', '/minitest.rb', 'load_plugins'),
  entries: [{ method: /^Minitest\.run$/ }],
};
