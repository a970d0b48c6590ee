// Rack, its clients for tests, and the frameworks that need nothing more than Rack's protocol.
import { serveRequest, watchApp } from './actions';
import { loaders, type Entry, type Framework, type Probe } from './framework';
import { result, self, variable } from './reads';

/** A method of a server or of a client that serves one request, with the app in `@app`. */
export const serving = (method: string): Probe => ({
  method,
  atCall: [serveRequest, watchApp(variable(self, '@app'))],
});

export const building = (method: string): Probe => ({ method, atReturn: [watchApp(result)] });

export const middleware = (method: RegExp, inFile?: RegExp): Entry => ({ method, inFile, activity: 'middleware' });

/** `classes` is the source of a regular expression. */
export const testClient = (classes: string): Entry => ({
  method: new RegExp(`^(${classes})#(get|post|patch|put|head|delete|options|request|process|follow_redirect!)$`),
  activity: 'making the test request',
});

export const rack: Framework = {
  evidence: [
    {
      name: 'rack',
      provides: 'the requests to Rack apps',
      probes: [
        building('Rack::Builder#to_app'),
        serving('Rack::Handler::WEBrick#service'),
        serving('Rackup::Handler::WEBrick#service'),
        serving('Rack::MockRequest#request'),
        serving('Rack::Test::Session#process_request'),
      ],
    },
  ],
  loaders: loaders('loads', '/rack/builder.rb', 'parse_file'),
  entries: [
    middleware(/#call$/, /\/lib\/rack\//),
    middleware(/^(Hanami::Router[#.]call|Roda::RodaPlugins::Base::ClassMethods#call)$/),
    testClient('Rack::MockRequest|Rack::Test::(Session|Methods)|Capybara::RackTest::Browser'),
  ],
};
