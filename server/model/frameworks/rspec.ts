import { beginCall, failCall, skipCall, when } from './actions';
import { loaders, type Framework } from './framework';
import { choose, entry, isOneOf, isPresent, join, not, place, required, self, trimmed, variable } from './reads';

const metadata = (key: string) => entry(required(variable(self, '@metadata')), key);
const line = metadata('line_number');
const name = join(
  trimmed(required(metadata('full_description'))),
  // An example without a description gets one only by running.
  choose(not(isPresent(metadata('description'))), join(' (line ', line, ')')),
);
const status = variable(required(metadata('execution_result')), '@status');

export const rspec: Framework = {
  evidence: [
    {
      name: 'rspec',
      provides: "RSpec's examples",
      probes: [
        {
          // An example includes its hooks.
          method: 'RSpec::Core::Example#run',
          atCall: [beginCall('test', { name, subject: self, place: place(metadata('absolute_file_path'), line) })],
          atReturn: [
            when(isOneOf(status, 'failed'), failCall('test')),
            when(isOneOf(status, 'pending'), skipCall('test')),
          ],
        },
      ],
    },
  ],
  loaders: loaders('loads', '/rspec/core/runner.rb', 'setup'),
  entries: [{ method: /^RSpec::Core::(Runner\.(invoke|run)|Example::Procsy#(call|run))$/ }],
};
