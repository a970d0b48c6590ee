// An operation has its name once its text is parsed. Those of a multiplex run interleaved, so each is a part of it.
import type { FieldDefinitionEvent, ResolutionEvent } from '../profile/events';
import { beginCall, beginPart, countEvent, describeCode, enterField, nameCall, resumeWork } from './actions';
import { when, workForPart, type Action } from './actions';
import type { Framework } from './framework';
import { argument, choose, className, firstOf, hasElements, item, join, listOf, not, required } from './reads';
import { self, variable, type Read } from './reads';

/** The unit of several operations that run together. Each is a unit within it. */
export const MULTIPLEX = '(multiplex)';

const isMultiplex = hasElements(argument(1), 2);
const begin = [
  when(not(isMultiplex), beginCall('graphql', { name: '(invalid operation)', isNameProvisional: true })),
  when(isMultiplex, beginCall('graphql', { name: MULTIPLEX, hasParts: true })),
];

const operation = variable(self, '@selected_operation');
const given = variable(operation, '@name');
const topFields = listOf(variable(operation, '@selections'), variable(item, '@name'), 3);
const type = firstOf(variable(operation, '@operation_type'), 'query');
const name = choose(given, given, join('(anonymous ', type, ': ', topFields, ')'));

/** The type's name in the schema may be set after its fields, so the class's name ties a field to its definition. */
const namesOf = (field: Read) => ({ owner: className(variable(field, '@owner')), name: variable(field, '@name') });

/** `objects` is the list that it resolves the field for, where it does so for many at once. */
function resolve(field: Read, query: Read, objects?: Read): Action[] {
  const owner = variable(field, '@owner');
  const typeName = firstOf(variable(owner, '@graphql_name'), className(owner));
  return [
    workForPart(query),
    enterField(join(typeName, '.', required(variable(field, '@name')))),
    countEvent<ResolutionEvent>({ type: 'resolution', ...namesOf(field) }, { amount: objects }),
  ];
}

const RUNTIME = 'GraphQL::Execution::Interpreter::Runtime';
const step = variable(self, '@selections_step');

export const graphql: Framework = {
  evidence: [
    {
      name: 'graphql',
      provides: 'the GraphQL operations',
      probes: [
        { method: 'GraphQL::Execution::Interpreter.run_all', atCall: begin },
        { method: 'GraphQL::Execution::Next.run_all', atCall: begin },
        {
          method: 'GraphQL::Query#prepare_ast',
          atReturn: [when(operation, nameCall('graphql', { name })), when(operation, beginPart('graphql', name, self))],
        },
        { method: `${RUNTIME}#run_eager`, atCall: [workForPart(variable(self, '@query'))], isOptional: true },
      ],
    },
    {
      name: 'graphql-fields',
      provides: 'the figures of GraphQL fields',
      probes: [
        {
          method: `${RUNTIME}#evaluate_selection_with_resolved_keyword_args`,
          atCall: resolve(argument(2), variable(self, '@query')),
        },
        {
          method: 'GraphQL::Execution::FieldResolveStep#execute_field',
          atCall: resolve(variable(self, '@field_definition'), variable(step, '@query'), variable(step, '@objects')),
          isOptional: true,
        },
        // Work that was put off belongs to the field that asked for it. A source's batch goes to the first that did.
        { method: 'GraphQL::Execution::Lazy#value', atCall: [resumeWork(self)] },
        { method: 'GraphQL::Dataloader::Source#run_pending_keys', atCall: [resumeWork(self)] },
        {
          method: 'GraphQL::Schema::Field#initialize',
          atReturn: [describeCode<FieldDefinitionEvent>({ type: 'field-definition', ...namesOf(self) })],
        },
      ],
    },
  ],
};
