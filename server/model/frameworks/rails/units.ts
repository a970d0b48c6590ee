// Where Rails' requests and jobs begin, what they are called, and which statements count as their queries.
import type { QueryTimeEvent } from '../../profile/events';
import {
  addQueryTime,
  beginCall,
  countCachedQuery,
  countEvent,
  countQuery,
  failCallOnRaise,
  measure,
  nameCall,
  notePath,
  noteResponse,
  when,
  workApart,
} from '../actions';
import type { Evidence } from '../framework';
import {
  argument,
  className,
  classOf,
  elapsed,
  entry,
  isOneOf,
  join,
  methodPlace,
  not,
  required,
  result,
  self,
  variable,
} from '../reads';

/** The names of the requests that Propshaft, Sprockets, Shakapacker and Vite serve. */
export const ASSET_PATH = /^(GET|HEAD) \/(assets|packs|vite(-dev)?)\//;

const action = required(argument(0));
const pathParameters = entry(variable(argument(1), '@env'), 'action_dispatch.request.path_parameters');
const nameRequest = nameCall('request', {
  name: join(className(classOf(self)), '#', action),
  place: methodPlace(classOf(self), action),
});

export const requests: Evidence = {
  name: 'rails-requests',
  provides: "the names of Rails' actions",
  probes: [
    { method: 'Rails::Engine#call', isRackApp: true },
    {
      method: 'ActionController::Metal#dispatch',
      atCall: [notePath(pathParameters), nameRequest],
      atReturn: [noteResponse(result)],
    },
  ],
};

const atCall = [
  beginCall('job', { name: className(classOf(self)), subject: self, place: methodPlace(classOf(self), 'perform') }),
];

export const jobs: Evidence = {
  name: 'active-job',
  provides: "Active Job's jobs",
  probes: [
    { method: 'ActiveJob::Execution#perform_now', atCall },
    // These wrap that method, in an order that depends on the release.
    { method: 'ActiveJob::ExecutionState#perform_now', atCall, isOptional: true },
    { method: 'ActiveJob::Instrumentation#perform_now', atCall, isOptional: true },
    { method: 'ActiveJob::Logging#perform_now', atCall, isOptional: true },
    // `retry_on` and `discard_on` rescue the job's exception outside this method.
    { method: 'ActiveJob::Execution#_perform_job', atReturn: [failCallOnRaise('job')], isOptional: true },
    // An adapter's thread unpacks the job here. That is no work of the request that enqueued it.
    { method: 'ActiveJob::Execution::ClassMethods#execute', atCall: [workApart] },
  ],
};

const isQuery = not(isOneOf(argument(1), 'SCHEMA', 'TRANSACTION'));
const queryTime = countEvent<QueryTimeEvent>({ type: 'query-time' }, { amount: elapsed });

export const queries: Evidence = {
  name: 'queries',
  provides: 'the numbers of queries',
  expectedAfter: 'ActiveRecord::Base',
  probes: [
    {
      // A statement that the query cache answers does not come here.
      method: 'ActiveRecord::ConnectionAdapters::AbstractAdapter#log',
      atCall: [when(isQuery, countQuery), measure],
      // A commit is no query, and yet takes time.
      atReturn: [addQueryTime(elapsed), when(isQuery, queryTime)],
    },
    { method: 'ActiveRecord::ConnectionAdapters::QueryCache#cache_notification_info', atCall: [countCachedQuery] },
  ],
};
