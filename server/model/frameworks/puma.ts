import type { Framework } from './framework';
import { building, serving } from './rack';

export const puma: Framework = {
  evidence: [
    {
      name: 'puma',
      provides: "the bodies of Puma's responses",
      probes: [
        building('Puma::Rack::Builder#to_app'),
        // The module has one name or the other, depending on the release.
        { ...serving('Puma::Request#handle_request'), isOptional: true },
        { ...serving('Puma::Response#handle_request'), isOptional: true },
      ],
    },
  ],
  entries: [{ method: /^Puma::Launcher#run$/ }],
};
