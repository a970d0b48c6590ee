import { beginCall, explainFailure, failCall, skipCall, when } from './actions';
import { loaders, type Framework } from './framework';
import {
  argument,
  choose,
  entry,
  firstElement,
  firstOf,
  isOneOf,
  isPresent,
  join,
  not,
  place,
  required,
  self,
  trimmed,
  variable,
} from './reads';

const metadata = (key: string) => entry(required(variable(self, '@metadata')), key);
const line = metadata('line_number');
const name = join(
  trimmed(required(metadata('full_description'))),
  // An example without a description gets one only by running.
  choose(not(isPresent(metadata('description'))), join(' (line ', line, ')')),
);
const status = variable(required(metadata('execution_result')), '@status');
const raised = variable(self, '@exception');
/** One exception may stand for several, as with `aggregate_failures` or a hook that fails too. */
const firstError = firstOf(firstElement(variable(raised, '@all_exceptions')), raised);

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
    {
      name: 'rspec-failure',
      provides: 'the cause of a failed example',
      probes: [
        // An example that a `before(:all)` fails is finished without being run.
        {
          method: 'RSpec::Core::Example#finish',
          isOptional: true,
          atCall: [when(raised, explainFailure(firstError, name))],
        },
        // Such as an error while a spec file loads.
        {
          method: 'RSpec::Core::Reporter#notify_non_example_exception',
          isOptional: true,
          atCall: [explainFailure(argument(0))],
        },
      ],
    },
  ],
  loaders: loaders('loads', '/rspec/core/runner.rb', 'setup'),
  entries: [{ method: /^RSpec::Core::(Runner\.(invoke|run)|Example::Procsy#(call|run))$/ }],
};
