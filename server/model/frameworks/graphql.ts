// An operation has its name once its text is parsed. Those of a multiplex run interleaved, and count as the first.
import { beginCall, nameCall, when } from './actions';
import type { Framework } from './framework';
import { choose, firstOf, join, self, variable } from './reads';

const begin = beginCall('graphql', { name: '(invalid operation)', isNameProvisional: true });

const operation = variable(self, '@selected_operation');
const given = variable(operation, '@name');
const name = choose(given, given, join('(anonymous ', firstOf(variable(operation, '@operation_type'), 'query'), ')'));

export const graphql: Framework = {
  evidence: [
    {
      name: 'graphql',
      provides: 'the GraphQL operations',
      probes: [
        { method: 'GraphQL::Execution::Interpreter.run_all', atCall: [begin] },
        { method: 'GraphQL::Execution::Next.run_all', atCall: [begin] },
        { method: 'GraphQL::Query#prepare_ast', atReturn: [when(operation, nameCall('graphql', { name }))] },
      ],
    },
  ],
};
