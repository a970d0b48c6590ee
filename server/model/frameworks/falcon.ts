// Falcon wraps a Rack body, and reads it after the method that called the app has returned, often in another fiber.
import { closeBody, readBody, watchApp } from './actions';
import type { Framework } from './framework';
import { self, variable } from './reads';

const app = variable(self, '@app');
const body = variable(self, '@body');

export const falcon: Framework = {
  evidence: [
    {
      name: 'falcon',
      provides: "the bodies of Falcon's responses",
      probes: [
        { method: 'Protocol::Rack::Adapter::Generic#call', atCall: [watchApp(app)] },
        { method: 'Protocol::Rack::Adapter::Rack2#call', atCall: [watchApp(app)] },
        { method: 'Protocol::Rack::Body::Enumerable#read', atCall: [readBody(body)] },
        { method: 'Protocol::Rack::Body::Enumerable#each', atCall: [readBody(body)] },
        { method: 'Protocol::Rack::Body::Enumerable#close', atCall: [closeBody(body)] },
        // A body that is a Proc.
        { method: 'Protocol::HTTP::Body::Streamable::Body#read', atCall: [readBody(variable(self, '@block'))] },
        { method: 'Protocol::HTTP::Body::Streamable::Body#call', atCall: [closeBody(variable(self, '@block'))] },
        { method: 'Protocol::Rack::Body::Streaming#close', atCall: [closeBody(body)], isOptional: true },
      ],
    },
  ],
};
