import { beginCall, failCall, skipCall, when } from './actions';
import { loaders, type Framework } from './framework';
import {
  choose,
  classOf,
  firstElement,
  firstOf,
  isA,
  join,
  methodPlace,
  nameOf,
  required,
  self,
  variable,
} from './reads';

const group = classOf(self);
/** The class that `describe` makes has no constant, and keeps its description in `@name`. */
const groupName = firstOf(choose(variable(group, '@desc'), variable(group, '@name')), nameOf(group));
const test = required(variable(self, '@NAME'));
const failure = firstElement(required(variable(self, '@failures')));

export const minitest: Framework = {
  evidence: [
    {
      name: 'minitest',
      provides: "Minitest's tests",
      probes: [
        {
          // A test includes its setup and teardown.
          method: 'Minitest::Test#run',
          atCall: [
            beginCall('test', { name: join(groupName, '#', test), subject: self, place: methodPlace(group, test) }),
          ],
          atReturn: [when(failure, failCall('test')), when(isA(failure, 'Minitest::Skip'), skipCall('test'))],
        },
      ],
    },
  ],
  loaders: loaders('loads', '/minitest.rb', 'load_plugins'),
  entries: [{ method: /^Minitest\.run$/ }],
};
