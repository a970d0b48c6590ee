import { nameCall, when } from './actions';
import type { Framework } from './framework';
import { middleware } from './rack';
import { entry, firstOf, join, required, self, variable } from './reads';

const env = required(variable(self, '@env'));
const route = entry(entry(env, 'grape.routing_args'), 'route_info');
// Older releases keep the method among the route's options.
const verb = firstOf(variable(route, '@request_method'), entry(env, 'REQUEST_METHOD'));
const name = join(verb, ' ', required(variable(route, '@pattern', '@origin')));

export const grape: Framework = {
  evidence: [
    {
      name: 'grape',
      provides: "the names of Grape's routes",
      probes: [{ method: 'Grape::Endpoint#run', atCall: [when(route, nameCall('request', { name }))] }],
    },
  ],
  entries: [middleware(/^Grape::API(::Instance)?[#.]call$/)],
};
