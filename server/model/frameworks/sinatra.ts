import { nameCall, when } from './actions';
import { loaders, type Framework } from './framework';
import { middleware } from './rack';
import { afterSpace, beforeSpace, entry, join, required, self, variable } from './reads';

const env = required(variable(self, '@env'));
/** Such as `GET /users/:name`. */
const route = entry(env, 'sinatra.route');
const name = join(beforeSpace(route), ' ', entry(env, 'SCRIPT_NAME'), afterSpace(route));

export const sinatra: Framework = {
  evidence: [
    {
      name: 'sinatra',
      provides: "the names of Sinatra's routes",
      probes: [
        { method: 'Sinatra::Base#call', isRackApp: true },
        // A route is known once it has run to its end, since it may pass the request on to another.
        { method: 'Sinatra::Base#dispatch!', atReturn: [when(route, nameCall('request', { name }))] },
      ],
    },
  ],
  loaders: loaders('loads', '/tilt/template.rb', 'initialize', 'compile_template_method'),
  entries: [middleware(/^Sinatra::\w+[#.]call$/)],
};
